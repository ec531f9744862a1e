"""Events by branch."""

import csv
from dataclasses import replace

import pytest

from coeval.analysis.branches import counts_of
from coeval.checker.recorded import check_history, genes_of
from coeval.model.branch_names import with_branch_names
from coeval.model.family import FamilyTree
from coeval.model.gene_family import Placed, gather
from coeval.model.placement import lowest_placement
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from coeval.solver.solve import Solver
from tests.conftest import table, unpack, write
from tests.pipeline.running import snakemake
from tests.reading.tools.samples import ale
from tests.test_real_data import WITH_PLACES, each
from tests.trees import genes, random_genes, random_species_tree, seeded, species
from tests.written import ONLY_PLACES, SPECIES, history, random_history, xml


def counted(history):
    """The rows of branches.tsv, by branch."""
    (family,) = gather([Placed(FamilyTree("", 1), history.completed())])
    return [row._asdict() for row in counts_of(family).branches]


def lowest(text, newick=SPECIES):
    tree, on = genes(text), species(newick)
    rows = counted(lowest_placement(tree, on))
    return [
        sorted(row["branch"] for row in rows for _ in range(int(row[column])))
        for column in ("speciations", "duplications", "losses")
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
    whole = counted(history("S@r(S@ab(A,x@B),T@cd(x@cd,>S@ab(x@A,B)))"))
    assert counted(history("S@r(A,T@cd(>ab:B))")) == whole


def assert_balances(history):
    """Copies above, plus originations, duplications and arrivals, less losses, are those below."""
    history = replace(history, whole=None)  # a pruned one balances on its pruned tree
    rows = counted(history)
    for row, above in zip(rows, history.on.parent, strict=True):
        inherited = rows[above]["copies"] if above >= 0 else 0
        gained = row["originations"] + row["duplications"] + row["transfers_in"]
        assert inherited + gained - row["losses"] == row["copies"]


def test_recorded_histories_balance():
    for random in seeded(300):
        assert_balances(random_history(random))


def test_lowest_placements_balance():
    tested = 0
    for random in seeded(1500):
        tree = random_genes(random, "ABCDEF", binary=True)
        on = random_species_tree(random, "ABCDEF", random.choice([0, 0.5])).undated()
        if tree.species_names and Solver(tree).on(on.restrict(tree.species_names)).scenario:
            assert_balances(lowest := lowest_placement(tree, on))
            check_history(lowest.completed())
            assert lowest.completed().has_every_step()
            tested += 1
    assert tested > 300


@each([*WITH_PLACES, "ale-birth-death"])
def test_the_histories_of_every_tool_balance(tmp_path, name):
    items = read_inputs(load_settings({"input": unpack(name, tmp_path)}))
    histories = [item.history for item in items if isinstance(item, FamilyTree)]
    assert histories
    for each_history in histories:
        assert_balances(each_history)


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
    console = snakemake(tmp_path, input="in", pictures=1, batches=2)
    rows = [[*row.values()][:5] for row in table(tmp_path / "results/transfers.tsv")]
    assert rows == [
        ["ab", "A", "1", "1", "1"],
        ["A", "C", "0.5", "0.5", "0.5"],
        ["C", "ab", "0.5", "0.5", "0.5"],
    ]
    ab = table(tmp_path / "results/branches.tsv")[1]
    assert [*ab.values()][:11] == ["ab", "r", "A,B", "1.5", "2", "0", "1", "0.5", "0", "2", "2"]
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


def test_where_each_family_was_present(tmp_path):
    """In one sample C has inherited its gene, and in the other it has received it."""
    inherited, received = "(A_1.1:1,C_1:1).2:0;", "(A_1:1,C_1:1).T@A->C:0;"
    write({tmp_path / "in/old.ale.uml_rec": ale(inherited, received)})
    write({tmp_path / "in/young.ale.uml_rec": ale(*["(A_2:1,B_2:1).1:0;"] * 2)})
    snakemake(tmp_path, "--until", "by_family", input="in", transfers="auto", by_family=True)
    keys = "presence", "originations", "losses"
    rows = table(tmp_path / "results/family_branches.tsv")
    assert {(r["family"], r["branch"]): tuple(float(r[key]) for key in keys) for r in rows} == {
        ("old", "2"): (0.5, 0.5, 0),
        ("old", "1"): (0.5, 0, 0),
        ("old", "A"): (1, 0.5, 0),
        ("old", "B"): (0, 0, 0.5),
        ("old", "C"): (1, 0, 0),
        ("young", "1"): (1, 1, 0),
        ("young", "A"): (1, 0, 0),
        ("young", "B"): (1, 0, 0),
    }
    assert table(tmp_path / "results/family_transfers.tsv") == [
        {"family": "old", "donor": "A", "recipient": "C", "weight": "0.5"}
    ]


@pytest.mark.parametrize("name", ["default", "dl", "pruned", "reldated", "v1.2.1"])
@pytest.mark.thorough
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


def test_a_history_comes_out_of_the_columns_as_it_went_in():
    for random in seeded(200):
        told = random_history(random).completed()
        (family,) = gather([Placed(FamilyTree("", 1), told)])
        back = family.history(0)
        assert (back.place, back.arrival, back.on) == (told.place, told.arrival, told.on)
        assert (back.tree.parent, back.tree.event) == (told.tree.parent, told.tree.event)
        assert genes_of(back.tree) == genes_of(told.tree)
