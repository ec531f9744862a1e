"""Events by branch."""

import csv

import pytest

from coeval.branches.tally import Tally
from coeval.model.branch_names import with_branch_names
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.placement import lowest_placement
from tests.conftest import table, unpack, write
from tests.tools.samples import ale
from tests.trees import genes, seeded, species
from tests.workflow.running import snakemake
from tests.written import ONLY_PLACES, SPECIES, history, random_history, xml


def counted(tree, places, on):
    (tally := Tally()).add(tree, places, on)
    return tally


def lowest(text, newick=SPECIES):
    tree, on = genes(text), species(newick)
    events = counted(tree, lowest_placement(tree, on), on).events
    return [
        sorted(on.name[x] for kind, x in events.elements() if kind == wanted)
        for wanted in (SPECIATION, DUPLICATION, LOSS)
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S(A,C)", [["ab", "cd", "r"], [], ["B", "D"]]),
        ("S(S(A,x),S(x,D))", [["ab", "cd", "r"], [], ["B", "C"]]),
        ("D(S(A,B),A)", [["ab", "ab"], ["ab"], ["B"]]),
        ("S(A,B,C)", [["ab", "cd", "r"], [], ["D"]]),
        ("S(A,D(B,x))", [["ab"], ["B"], ["B"]]),
    ],
)
def test_the_lowest_placement(text, expected):
    assert lowest(text) == expected


def test_a_polytomy_is_one_speciation():
    assert lowest("S(S(A,B),C)", "(A,B,C,D)r;") == [["r"], [], ["D"]]


def test_unwritten_steps_count_like_written_ones():
    whole = counted(*history("S@r(S@ab(A,x@B),T@cd(x@cd,>S@ab(x@A,B)))"))
    tree, places, on = history("S@r(A,T@cd(>ab:B))")
    assert (
        counted(tree, type(places)(places.place, places.arrival, False), on).events == whole.events
    )


def test_copies_are_conserved():
    for random in seeded(200):
        tree, places, on = random_history(random, outside=0)
        tally = counted(tree, type(places)(places.place, places.arrival, False), on)
        assert tally.events == counted(tree, places, on).events
        for x, above in enumerate(on.parent):
            gained = tally.originations[x] + tally.events[DUPLICATION, x]
            gained += sum(n for (_, to), n in tally.transfers.items() if to == x)
            left = tally.events[SPECIATION, above] + gained - tally.events[LOSS, x]
            assert left == tally.events[SPECIATION, x] + tally.events[0, x]


@pytest.mark.parametrize(
    ("newick", "names"),
    [
        ("((A,B)west,(C,D)east)root;", ["root", "west", "east"]),
        ("((A,B)100,(C,D)87);", ["b1", "b2", "b3"]),
        ("((D,C)0.9,(B,A)west);", ["b1", "b3", "west"]),
        ("((A,B)x,(C,D)x)r;", ["r", "b2", "b3"]),
    ],
)
def test_branch_names(newick, names):
    tree = with_branch_names(species(newick))
    assert [name for x, name in enumerate(tree.name) if not tree.is_leaf(x)] == names


def test_the_tables_of_a_run(tmp_path, coeval):
    write(
        {f"in/kin_sample_{i}.xml": xml(text) for i, text in enumerate([ONLY_PLACES, "S@ab(A,B)"])}
    )
    write({"in/own_reconciliated.xml": xml("T@ab(S@ab(A,B),>A)"), "in/cut.uml_rec": ale()})
    console = snakemake(tmp_path, input="in", pictures=4, batches=2)
    rows = [list(row.values()) for row in table(tmp_path / "results/transfers.tsv")]
    assert rows == [
        ["ab", "A", "1", "1", "1"],
        ["A", "C", "0.5", "0.5", "0.5"],
        ["C", "ab", "0.5", "0.5", "0.5"],
    ]
    ab = table(tmp_path / "results/branches.tsv")[1]
    assert list(ab.values()) == ["ab", "r", "A,B", "1.5", "2", "0", "1", "0.5", "0", "2", "2"]
    assert (tmp_path / "results/named_species_tree.nwk").read_text() == "((A,B)ab,(C,D)cd)r;\n"
    feasible = {
        row["column"]: row["families"]
        for row in table(tmp_path / "results/summary.tsv")
        if (row["by"], row["status"]) == ("overall", "feasible")
    }
    assert (feasible["status"], feasible["tool_status"]) == ("1", "2")
    page = (tmp_path / "results/report.html").read_text()
    assert "own model" in console
    assert "own model" in page
    assert "1 family could not be counted" in page
    exported = table(coeval("export", "results", "in/kin_sample_1.xml", "--given", "--table"))
    assert [row["given_branch"] for row in exported] == ["ab", "A", "B"]


@pytest.mark.parametrize("name", ["default", "dl", "pruned", "reldated", "v1.2.1"])
def test_against_the_sums_of_alerax(tmp_path, name):
    folder = unpack("alerax-runs", tmp_path) / name
    snakemake(tmp_path, "--until", "aggregate", input=folder, transfers="auto")
    old, sums = name == "v1.2.1", folder / "reconciliations"
    events = sums / ("perspecies_eventcount.txt" if old else "totalSpeciesEventCounts.txt")
    ours = {row["branch"]: row for row in table(tmp_path / "results/branches.tsv")}
    theirs = list(csv.DictReader(events.read_text().splitlines(), skipinitialspace=True))
    assert len(theirs) == len(ours)
    columns = {"transfers": "transfers_out", "transfers_to": "transfers_in"}
    columns |= {"presence": "families", "origination": "originations"}
    for expected in theirs:
        row = ours[expected.pop("species_label")]
        for key in expected.keys() - {"singletons"}:
            column = "copies" if key == "speciations" and "," not in row["species"] else key
            assert float(row[columns.get(key, column)]) == pytest.approx(float(expected[key]), 1e-5)
    lines = (sums / ("transfers.txt" if old else "totalTransfers.txt")).read_text().splitlines()
    transfers = table(tmp_path / "results/transfers.tsv")
    assert {(r["donor"], r["recipient"]): float(r["weight"]) for r in transfers} == pytest.approx(
        {(a, b): float(weight) for a, b, weight in map(str.split, lines)}
    )
