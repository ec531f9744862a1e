"""What the commands print, and their exit statuses."""

import json
from pathlib import Path

import pytest

from coeval.reading.tools import nhx
from coeval.resources import EXAMPLE
from coeval.solver import solve as solver
from tests import trees
from tests.conftest import table, write
from tests.reading.tools import samples
from tests.written import xml


def family(text):
    return nhx.write(trees.genes(text)) + "\n"


def test_solve_prints_the_rows(coeval):
    write({"f.nhx": samples.NHX})
    assert coeval("solve", "f.nhx") == (
        "family\tsource\ttree\tstatus\tgiven_status\tgenes\tspecies\tduplications\ttransfers\t"
        "losses\tverified\tmessage\trecorded_status\n"
        "f\tf.nhx\t1\tfeasible\t\t5\t3\t1\t1\t0\ttrue\t\t\n"
    )


def test_a_given_tree_changes_only_the_given_fields(coeval):
    write({"f.nhx": family(trees.ONE_OF_THREE), "sp.nwk": "((((A,B),C),D),E);"})
    alone = json.loads(coeval("solve", "f.nhx", "--json"))
    given = json.loads(coeval("solve", "f.nhx", "--json", "--species-tree", "sp.nwk"))
    assert all(
        key.startswith("given_") or key == "message" for key in alone if alone[key] != given[key]
    )
    assert (given["status"], given["given_status"]) == ("feasible", "time_conflict")
    assert {"first", "then"} <= given["given_proof"][0].keys()
    assert [s["recipient"] for s in given["given_suspects"]] in ([["D"]], [["A", "C"]])


def test_a_species_missing_from_the_given_tree(solve):
    write({"f.nhx": family("S(Human,Mouse)"), "sp.nwk": "((Humans,Rat),Mouse);"})
    (row,) = solve("f.nhx", "--species-tree", "sp.nwk")
    assert (row["status"], row["given_status"]) == ("feasible", "unreadable")
    assert "'Human' of the gene 'human1'" in row["message"]
    assert "nearest names: 'Humans'" in row["message"]


def test_all(coeval):
    write({"f.nhx": family("S(A,B,C,D)"), "sp.nwk": "((A,B,C),D);"})
    assert len({row["newick"] for row in table(coeval("solve", "f.nhx", "--all", 99))}) == 15
    assert len(table(coeval("solve", "f.nhx", "--all", 4))) == 4
    line = coeval("solve", "f.nhx", "--all", 99, "--json", "--species-tree", "sp.nwk")
    assert len(json.loads(line)["solutions"]) == 3
    assert "1 or more" in coeval("solve", "f.nhx", "--all", 0, status=2)


def test_dates(solve, coeval):
    write({"f.nhx": family("S(S(A,T(B,>S(C,D))),S(C,D))")})
    write(
        {"good.nwk": "((A:2,B:2)ab:1,(C:1,D:1)cd:2);", "bad.nwk": "((A:1,B:1)ab:2,(C:2,D:2)cd:1);"}
    )
    write({"bent.nwk": "((A:1,B:1.1):2,(C:2,D:2):1);", "bare.nwk": "((A,B),(C,D));"})
    assert solve("--dates", "f.nhx", "--species-tree", "good.nwk")[0]["given_status"] == "feasible"
    assert solve("f.nhx", "--species-tree", "bad.nwk")[0]["given_status"] == "feasible"
    (row,) = solve("f.nhx", "--species-tree", "bad.nwk", "--dates")
    assert row["given_status"] == "time_conflict"
    assert "C and D (cd, age 2) diverge before A and B (ab, age 1)" in row["message"]
    dated = ("solve", "f.nhx", "--dates", "--species-tree")
    assert "'A' is 3 from the root and 'B' is 3.1" in coeval(*dated, "bent.nwk", status=2)
    assert "lacks branch lengths" in coeval(*dated, "bare.nwk", status=2)
    write({"f.xml": samples.XML})
    assert "lacks branch lengths" in coeval("solve", "f.xml", "--dates", status=2)
    assert "time_conflict" in coeval(*dated, "bent.nwk", "--date-tolerance", "0.05")


@pytest.mark.parametrize(
    "edit",
    [
        lambda r: r["scenario"]["time"].reverse(),
        lambda r: r["scenario"]["place"].reverse(),
        lambda r: r["scenario"]["species_tree"]["name"].reverse(),
        lambda r: r["given_proof"].pop(),
        lambda r: r.update(newick="(A,(B,(C,D)));"),
        lambda r: r.update(given_status="feasible"),
        lambda r: r.pop("scenario"),
    ],
)
def test_check_accepts_stored_json_until_it_is_edited(coeval, edit):
    write({"f.nhx": family(trees.ONE_OF_THREE), "sp.nwk": "(((A,B),C),D);"})
    line = coeval("solve", "f.nhx", "--json", "--species-tree", "sp.nwk")
    write({"stored": line})
    assert coeval("check", "stored") == "1 tree verified\n"
    edit(record := json.loads(line))
    write({"stored": json.dumps(record)})
    assert "CHECK FAILED" in coeval("check", "stored", status=1)


def test_check_refuses_what_is_no_result(coeval):
    write({"f.nhx": samples.NHX, "future": '{"format_version": 99}'})
    assert "f.nhx: line 1 is not a result of coeval" in coeval("check", "f.nhx", status=2)
    assert "upgrade coeval" in coeval("check", "future", status=2)
    assert "no finished run" in coeval("check", ".", status=2)


def test_a_wrong_answer_from_the_solver_fails_loudly(coeval, monkeypatch):
    write({"f.nhx": family(trees.TWO_SHAPES)})
    honest = solver.prove
    monkeypatch.setattr(solver, "prove", lambda sweep: honest(sweep)[:1])
    assert "CHECK FAILED: f.nhx, tree 1" in coeval("solve", "f.nhx", status=1)


def test_names_stay_text_in_a_spreadsheet(solve):
    write({"=1+1.nhx": samples.NHX, "@a\tb.nhx": samples.NHX})
    assert [row["family"] for row in solve("*.nhx")] == ["'=1+1", "'@a\tb"]


def test_simulate(coeval, solve):
    coeval("simulate", "--outdir", "a", "--families", 60, "--spoiled", 0.25, "--transfer", 1)
    coeval(
        "simulate",
        "--outdir",
        "b",
        "--families",
        60,
        "--spoiled",
        0.25,
        "--transfer",
        1,
        "--one-file",
    )
    text = "".join(path.read_text() for path in sorted(Path("a").glob("*.nhx")))
    assert text == Path("b/families.nhx").read_text()
    spoiled = [bool(row["mistake"]) for row in table(Path("a/truth.tsv"))]
    assert sum(spoiled) == 15
    assert ["conflict" in row["given_status"] for row in solve("a", "--dates")] == spoiled
    assert "not empty" in coeval("simulate", "--outdir", "a", status=2)


def test_run_refuses_mistakes_before_it_writes_anything(coeval):
    write({"in/f.nhx": samples.NHX})
    assert "species_tree nope" in coeval("run", "in", "--species_tree", "nope", status=2)
    assert "use separate folders" in coeval("run", "in", "--outdir", "in", status=2)
    with pytest.raises(SystemExit):
        coeval("run", "in", "--cores", 0)
    assert [str(path) for path in Path().rglob("*")] == ["in", "in/f.nhx"]


def test_a_family_can_be_given_as_the_table_shows_it(coeval, solve):
    write({"in/=y.nhx": samples.NHX, "in/z.nhx": samples.NHX})
    shown = solve("in")[0]["family"]
    assert shown == "'=y"
    for command in ("explain", "draw", "export"):
        assert coeval(command, "in", shown) == coeval(command, "in", "=y")


def test_export_spares_each_map_of_a_folder(coeval):
    write({"f.nwk": "(a,b)S;", "maps/f.map": "a A\nb B\n"})
    error = coeval("export", "f.nwk", "--species-map", "maps", "-o", "maps/f.map", status=2)
    assert "maps/f.map is an input" in error


def test_a_damaged_record_of_a_run_is_named(coeval):
    write({"out/work/run.0123456789abcdef.json": '{"format_version": 3, "cou'})
    assert "run.0123456789abcdef.json cannot be read" in coeval("check", "out", status=2)


@pytest.mark.parametrize("flags", [["-o", "out.svg"], ["--table", "-o", "out.xml"]])
def test_export_refuses_an_ending_of_another_format(coeval, flags):
    assert "its ending does not say" in coeval("export", EXAMPLE / "family06.nhx", *flags, status=2)
    assert not Path(flags[-1]).exists()


@pytest.mark.parametrize(
    ("history", "recorded"),
    [("T@ab(S@ab(A,B),>A)", "feasible"), ("T@A(A,>S@ab(A,x@B))", "time_conflict")],
)
def test_indirect_transfers_are_offered_only_if_no_conflict_stays(solve, history, recorded):
    write({"f.xml": xml(history)})
    (direct,), (indirect,) = solve("f.xml"), solve("f.xml", "--transfers=indirect")
    assert (direct["status"], indirect["given_status"]) == ("label_conflict", "feasible")
    assert indirect["recorded_status"] == recorded
    assert ("Feasible with transfers: indirect" in direct["message"]) == (recorded == "feasible")
