"""The history as recorded."""

import json
from collections import Counter
from dataclasses import replace

import pytest

import coeval as api
from coeval.analysis.verdicts import analyse
from coeval.checker.recorded import check_recorded
from coeval.checker.result import check_result
from coeval.errors import CheckError
from coeval.model.verdict import ARRIVAL, Recorded, Status
from coeval.present.words.story import tell
from coeval.reading.tools import nhx
from coeval.settings import load_settings
from coeval.solver.recorded import judge, required_order
from tests.conftest import shared, table, write
from tests.pipeline.running import to_tables
from tests.reference.recorded import can_be_timed, on_cycles
from tests.trees import seeded
from tests.written import CHAIN, ONLY_PLACES, SPECIES, family_of, history, random_history, xml

KINDS = pytest.mark.parametrize("transfers", ["direct", "indirect"])


@KINDS
@pytest.mark.parametrize("dates", [False, True])
def test_against_the_definition(transfers, dates):
    seen, settings = Counter(), load_settings({"transfers": transfers})
    for random in seeded(500):
        recorded = random_history(random, "ABCDEFG", dates=dates)
        check_result(result := analyse(family_of(recorded), settings))
        if recorded.tree.species_names:
            fits = result.recorded.status == Status.FEASIBLE
            assert fits == can_be_timed(recorded, transfers)
            assert not fits or result.given.status == Status.FEASIBLE
            assert fits != ("As recorded: time_conflict" in tell(result))
            seen[min(len(result.recorded.in_conflict), 2)] += 1
    assert min(seen[0], seen[1]) > 50
    assert seen[2]


@KINDS
@pytest.mark.parametrize("dates", [False, True])
def test_every_transfer_on_a_cycle_is_in_conflict(transfers, dates):
    for random in seeded(400):
        recorded = random_history(random, "ABCDEFG", 12, outside=0, dates=dates)
        if recorded.tree.species_names:
            assert set(judge(recorded, transfers).in_conflict) == on_cycles(recorded, transfers)


@KINDS
def test_the_required_order_says_which_dates_a_history_fits(transfers):
    fitting = Counter()
    for random in seeded(600):
        dated = random_history(random, "ABCDEFG", 6, dates=True)
        pairs, time = required_order(dated, transfers), dated.on.time
        fits = pairs is not None and all(time[older] < time[younger] for older, younger in pairs)
        assert fits == can_be_timed(dated, transfers)
        fitting[fits, bool(pairs)] += 1
    assert min(fitting[True, True], fitting[False, True]) > 10


@KINDS
def test_the_checker_takes_no_evidence_for_the_wrong_answer(transfers):
    rejected = Counter()
    for random in seeded(400):
        recorded = random_history(random, dates=True)
        tree, on, verdict = recorded.tree, recorded.on, judge(recorded, transfers)
        if not recorded.arrival or not tree.species_names:
            continue
        if verdict.cycle:
            times = {
                kind: {i: random.randrange(9) for i in range(len(on if kind == "split" else tree))}
                for kind in ("split", "departure", "arrival")
            }
            easier = judge(replace(recorded, on=on.undated()), "indirect")
            forged = Recorded(Status.FEASIBLE, easier.times or times)
        else:
            moments = [(kind, i) for kind, times in verdict.times.items() for i in times]
            cycle = tuple(random.sample(moments, random.randint(1, 3)))
            forged = Recorded(Status.TIME_CONFLICT, cycle=cycle)
        with pytest.raises(CheckError):
            check_recorded(recorded, transfers, forged)
        rejected[forged.status] += 1
    assert min(rejected.values()) > 20


def test_the_checker_wants_a_history():
    true = history("S@ab(A,D@B(B,B))")
    moved = replace(true, place=[1, 2, true.on.leaf_of["C"], 3, 3])
    with pytest.raises(CheckError, match="different sides"):
        check_recorded(moved, "direct", judge(true, "direct"))


@KINDS
def test_shared_histories(solve, transfers):
    cases = table(shared("cases/histories.tsv"))
    for case in cases:
        write({"f.xml": case["recphyloxml"], "sp.nwk": case["dated_tree"]})
        (row,) = solve("f.xml", "--transfers", transfers)
        assert (
            row["recorded_status"]
            == case["recorded_status" + "_indirect" * (transfers != "direct")]
        )


@KINDS
def test_the_labels_fit_but_the_places_do_not(coeval, solve, transfers):
    write({"f.xml": xml(ONLY_PLACES)})
    (row,) = solve("f.xml", "--transfers", transfers)
    assert (row["given_status"], row["recorded_status"]) == ("feasible", "time_conflict")
    assert "recorded branches do not: the transfers from A to C and from C to ab" in row["message"]
    story = coeval("explain", "f.xml", "--transfers", transfers)
    assert "ab is an ancestor of A" in " ".join(story.split())
    assert "as recorded" in coeval("draw", "f.xml")
    assert "as recorded" not in coeval("draw", "f.xml", "--labels")


def test_places_carry_over_to_a_tree_of_the_same_shape_only(solve):
    write({"f.xml": xml("T@A(A,>S@cd(C,x@D))"), "other.nwk": "((A,C),(B,D));"})
    write({"same.nwk": "((D:2,C:2)east:1,(B:1,A:1)west:2);"})
    assert solve("f.xml")[0]["recorded_status"] == "feasible"
    (row,) = solve("f.xml", "--species-tree", "same.nwk", "--dates")
    assert "by the given dates east ends before A begins" in row["message"]
    for tree in ("other.nwk", "none"):
        assert solve("f.xml", "--species-tree", tree)[0]["recorded_status"] == ""


def test_auto_asks_the_tool(solve):
    text = xml("T@ab(S@ab(A,B),>A)")
    write({"in/a_reconciliated.xml": text, "in/b.xml": text})
    rows = solve("in", "--transfers", "auto")
    assert [row["recorded_status"] for row in rows] == ["feasible", "time_conflict"]


def test_json_is_checked_again(coeval):
    write({"f.xml": xml(CHAIN)})
    record = json.loads(coeval("solve", "f.xml", "--json"))
    write({"good.json": json.dumps(record)})
    assert coeval("check", "good.json") == "1 tree verified\n"
    record["recorded_cycle"] = [m for m in record["recorded_cycle"] if m[0] == ARRIVAL]
    write({"bad.json": json.dumps(record)})
    assert "need not be before" in coeval("check", "bad.json", status=1)


def test_our_nhx_and_the_api_keep_places(solve):
    placed = history(ONLY_PLACES)
    write({"f.nhx": nhx.write(placed.tree, placed), "sp.nwk": SPECIES, "f.xml": xml(ONLY_PLACES)})
    assert solve("f.nhx", "--species-tree", "sp.nwk")[0]["recorded_status"] == "time_conflict"
    answer = api.solve(*api.read("f.xml"))
    assert (answer.status, answer.recorded_status) == ("feasible", "time_conflict")
    assert answer.recorded_conflict == (("A", "C"), ("C", "ab"))


@pytest.mark.parametrize(
    ("text", "statuses"),
    [
        ("T@A(A,>T@C(C,>B))", ["feasible", "feasible", "feasible"]),
        (ONLY_PLACES, ["feasible", "feasible", "time_conflict"]),
        (f"S@ab({CHAIN},B)", ["time_conflict"] * 3),
    ],
)
def test_the_example_in_the_docs(solve, text, statuses):
    write({"f.xml": xml(text)})
    (row,) = solve("f.xml")
    assert [row["status"], row["given_status"], row["recorded_status"]] == statuses


def test_each_transfer_against_the_dates_is_in_conflict(tmp_path):
    text = "D@A(T@A(A,>S@cd(C,D)),D@A(T@A(A,>S@r(S@ab(A,B),x@cd)),T@A(A,>B)))"
    write({tmp_path / "f.xml": xml(text), tmp_path / "sp.nwk": SPECIES})
    to_tables(tmp_path, input="f.xml", species_tree="sp.nwk", dates=True, transfers="indirect")
    rows = table(tmp_path / "results/transfers.tsv")
    assert {row["recipient"]: row["in_conflict"] for row in rows} == {"cd": "1", "r": "1", "B": "0"}
