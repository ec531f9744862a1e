"""The cost of a repair, the history that it gives, and the checker's hold on both."""

from dataclasses import replace
from random import Random

import pytest

from coeval.analysis.repair.repairer import TIES, UNPRICED, Repairer
from coeval.analysis.repair.skeleton import NOWHERE, false_splits, prune
from coeval.checker.repaired_history import check_repair
from coeval.errors import CheckError
from coeval.io.xml import parse
from coeval.model.family import FamilyTree
from coeval.model.gene_tree import GENE
from coeval.model.repair import Costs, Outcome
from coeval.model.verdict import Transfers
from coeval.present.export import recphyloxml as export
from coeval.reading.families import read_inputs
from coeval.reading.tools import recphyloxml
from coeval.reading.trees import species_trees
from coeval.reading.trees.reading import Aids
from coeval.settings import load_settings
from tests.conftest import shared, table, unpack, write
from tests.reference.repair import least_cost
from tests.trees import random_genes
from tests.written import CHAIN, SPECIES, family_of, history, random_history

KINDS = pytest.mark.parametrize("kind", list(Transfers))


def repaired(text, kind=Transfers.DIRECT, species=SPECIES):
    recorded = history(text, species, dates=True)
    return Repairer(recorded.on.ranked(), Costs()).repair(family_of(recorded), kind)


def read_back(found, kind):
    text = export.write(found.history, kind)
    assert found.outcome == Outcome.UNCHANGED or "bifurcationOut" not in text
    genes = text.partition("<recGeneTree>")[2].partition("</recGeneTree>")[0]
    reading = recphyloxml.reading_of(
        recphyloxml.draft_of(parse(genes.strip())), Aids(), found.history.on
    )
    assert reading.history, reading.note
    assert {len(below) for below in reading.tree.children} <= {0, 2}
    return family_of(reading.history)


def column(name, kind):
    return name + "_indirect" * (kind == Transfers.INDIRECT)


@KINDS
def test_against_brute_force(kind):
    random, costly = Random(1), 0
    while costly < 60:
        recorded = random_history(random, "ABCD"[: random.randint(2, 4)], 3, dates=True)
        tree, on = recorded.tree, recorded.on
        if not 1 < tree.event.count(GENE) <= 4 - (len(on) > 5):
            continue
        costs = Costs(*(random.randint(low, 4) * 500 for low in (1, 0, 0, 0)))
        repairer = Repairer(order := on.ranked(), costs)
        family = family_of(recorded, random.random() < 0.7)
        found, start = repairer.repair(family, kind), repairer.starts.of(family)
        if found.outcome == Outcome.REPAIRED or not family.history:
            old = prune(start)
            for node in [] if family.history else false_splits(old, order):
                old.branch[node] = NOWHERE
            assert found.cost == least_cost(old, order, kind == Transfers.DIRECT, costs)
            costly += found.cost > 0


@KINDS
@pytest.mark.parametrize("most_cells", [10**8, 150])
def test_every_export_fits_and_needs_no_second_repair(kind, most_cells):
    random, exact = Random(2), set()
    for number in range(250):
        family = family_of(random_history(random, "ABCDEFG", 14, dates=True))
        if number % 5 == 0:
            tree = random_genes(random, "ABCDEFG", binary=number % 4)
            family = replace(family, tree=tree, history=None)
        tree, order = family.tree, family.named_tree.ranked()
        found = Repairer(order, Costs(), most_cells).repair(family, kind)
        if found.outcome == Outcome.NOT_REPAIRED:
            assert not tree.species_names or max(map(len, tree.children)) > 2
            continue
        again = (repairer := Repairer(order, Costs())).repair(read_back(found, kind), kind)
        assert (again.outcome, again.cost) == (Outcome.UNCHANGED, 0)
        assert sum(change.cost for change in found.changes) == found.cost
        assert found.cost >= repairer.repair(family, kind).cost
        exact.add(found.exact)
    assert (False in exact) == (most_cells < 1000)


@KINDS
def test_the_costs_of_the_shared_cases(coeval, kind):
    for row in table(shared("cases/histories.tsv")):
        write({"f.xml": row["recphyloxml"], "sp.nwk": row["dated_tree"]})
        (family,) = read_inputs(
            load_settings({"input": "f.xml", "species_tree": "sp.nwk", "dates": True})
        )
        found = Repairer(family.named_tree.ranked(), Costs()).repair(family, kind)
        assert found.cost == 1000 * int(row[column("cost", kind)])


@pytest.mark.thorough
def test_the_costs_on_paramecium(tmp_path):
    name = "generax-paramecium"
    config = {"species_tree": shared(f"data/expected/{name}.dates.nwk"), "dates": True}
    read = read_inputs(load_settings({"input": unpack(name, tmp_path), **config}))
    families = {f.source.rpartition("/")[2]: f for f in read if isinstance(f, FamilyTree)}
    repairer = Repairer(next(iter(families.values())).named_tree.ranked(), Costs())
    rows = [row for row in table(shared("data/expected/recorded.tsv")) if row["set"] == name]
    assert len(rows) == 1000
    for kind in Transfers:
        costs = [repairer.repair(families[row["source"]], kind).cost / 1000 for row in rows]
        assert costs == [int(row[column("cost", kind)]) for row in rows]


def test_unpriced_parts_stay_if_they_fit():
    fits, too_late = "T@A(A,>x@C)", "T@B(B,>x@r)"
    found = repaired(f"T@cd(x@cd,>D@ab(S@ab({fits},{too_late}),S@ab(A,x@B)))")
    assert (found.outcome, found.cost, found.message) == (Outcome.REPAIRED, 0, UNPRICED)
    assert [change.before for change in found.changes] == ["a lineage that left no gene"]
    assert sum(found.history.tree.transferred) == 2


def test_equal_dates_are_put_in_one_order_and_the_message_says_so():
    tied = "((A:1,B:1)ab:1,(C:1,D:1)cd:1)r;"
    assert repaired("T@A(A,>S@cd(C,D))", species=tied).outcome == Outcome.UNCHANGED
    assert repaired("T@C(C,>S@ab(A,B))", species=tied).message == TIES


def test_what_cannot_be_repaired_says_why():
    family = family_of(history("D@A(A,A,A)", dates=True))
    repairer = Repairer(family.named_tree.ranked(), Costs())
    other = species_trees.from_newick("((A,C),(B,D));")
    for spoiled, words in (
        (family, "polytomy: the root above 'A_1' and 'A_3' has 3 children"),
        (replace(family, given_problem="no such species"), "no such species"),
        (replace(family, species_tree=other), "another species tree"),
        (FamilyTree("f", 1, note="cut short"), "cut short"),
    ):
        found = repairer.repair(spoiled, Transfers.DIRECT)
        assert (found.outcome, words in found.message) == (Outcome.NOT_REPAIRED, True)


def test_the_checker_refuses_a_false_repair():
    start = history(CHAIN, dates=True)
    start = replace(start, on=start.on.ranked())
    good, other = repaired(CHAIN), repaired("T@A(A,>T@C(C,>B))")
    for forged, words in (
        (replace(good, cost=good.cost - 1000), "costs"),
        (replace(good, changes=()), "changes"),
        (replace(good, outcome=Outcome.UNCHANGED), "has changed"),
        (replace(other, outcome=Outcome.REPAIRED), "same gene tree"),
        (replace(good, history=start), "transfer"),
    ):
        with pytest.raises(CheckError, match=words):
            check_repair(start, Transfers.DIRECT, Costs(), forged)
