from dataclasses import replace
from functools import reduce
from random import Random

import pytest
from ete3 import Tree

import coeval
from coeval.analysis.reconcile import likelihood
from coeval.analysis.reconcile.fit import fit_model, random_subset
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.checker.recorded import check_genes, check_recorded
from coeval.model.gene_family import drawn_trees
from coeval.model.gene_tree import UNSEQUENCED
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.simulate.history import Rates
from coeval.solver.recorded import judge
from tests.plain_sets import Design, PlainSet, collapsed, errors, reconciled, resolved, thinned


@pytest.fixture(scope="module")
def simulated():
    return PlainSet(Design(species=12, families=80, supports=True, errors=0.2))


@pytest.fixture(scope="module")
def fit(simulated):
    return fit_model(simulated.families(), simulated.species_tree.undated(), Assumptions(), 1)


def statuses(simulated, fit, on, judged_on):
    found = set()
    for family in simulated.families():
        for sample in drawn_trees([Reconciler(fit, on, 5, 1).draw(family).family]):
            check_genes(sample.tree, zip(family.genes, family.species, strict=True))
            history = replace(sample.history, on=judged_on)
            assert history.has_every_step()
            check_recorded(
                history, Transfers.INDIRECT, verdict := judge(history, Transfers.INDIRECT)
            )
            found.add(verdict.status)
    return found


def test_histories_drawn_in_an_order_fit_it_and_free_ones_need_not(simulated, fit):
    dated = simulated.species_tree.ranked()
    assert statuses(simulated, fit, dated, dated) == {Status.FEASIBLE}
    assert Status.TIME_CONFLICT in statuses(simulated, fit, dated.undated(), dated)


def test_equal_dates_leave_no_time_between_them(simulated, fit):
    tree, depth = simulated.species_tree, [0]
    for above in tree.parent[1:]:
        depth.append(depth[above] + 1)
    tied = SpeciesTree(
        tree.parent, tree.name, [99 if tree.is_leaf(x) else d for x, d in enumerate(depth)]
    )
    assert statuses(simulated, fit, tied, tied) == {Status.FEASIBLE}


def test_the_fit_does_not_depend_on_the_order_of_the_families(simulated, fit):
    families = simulated.families()
    Random(1).shuffle(families)
    assert (
        fit_model(families, fit.tree, Assumptions(), 1).model().chance == fit.model().chance
    ).all()
    chosen = random_subset(families, 60, 8000)
    assert 20 < len(chosen) < 60
    assert chosen == random_subset(reversed(families), 60, 8000)


def test_a_family_past_the_limit_gets_a_note(simulated, fit, monkeypatch):
    monkeypatch.setattr(likelihood, "MOST_CELLS", 100)
    family = Reconciler(fit, fit.tree, 5, 1).draw(simulated.families()[0]).family
    assert family.tree is None
    assert family.note.startswith("f1.nwk, tree 1: its")
    assert "limit of 100; split it" in family.note


def test_polytomies_beat_an_arbitrary_resolution():
    simulated = PlainSet(Design(species=20, families=80, supports=True, errors=0.2, seed=2))
    weak = {name: collapsed(tree, 0.8) for name, tree in simulated.trees.items()}
    kept = [simulated.plain(name, tree) for name, tree in weak.items()]
    chosen = [simulated.plain(name, resolved(tree, Random(1))) for name, tree in weak.items()]
    good, bad = (
        errors(reconciled(x, simulated.species_tree), simulated.truth()) for x in (kept, chosen)
    )
    assert good[0] < bad[0] and good[1] < bad[1]
    assert good[0] < 0.2 and good[1] < 0.7


def test_knowing_the_completeness_helps(simulated):
    shares, random = dict.fromkeys(sorted(simulated.species_tree.species)[::2], 0.4), Random(1)
    families = [*filter(None, (thinned(family, shares, random) for family in simulated.families()))]
    told, untold = (
        errors(reconciled(families, simulated.species_tree, given), simulated.truth())
        for given in (shares, {})
    )
    assert told[0] < untold[0]


def test_without_transfers_the_model_dl_gives_none_and_is_no_worse():
    simulated = PlainSet(Design(species=12, families=80, rates=Rates(0.5, 0, 0.7), errors=0))
    dl, dtl = (
        reconciled(simulated.families(), simulated.species_tree, transfers=x) for x in (False, True)
    )
    assert not any(count for key, count in dl.items() if key[0] == "gain")
    assert errors(dl, simulated.truth(), ["copy"]) <= errors(dtl, simulated.truth(), ["copy"])


def test_markers_that_were_not_sequenced_are_no_events():
    random, names = Random(1), [*"ABCDEFGH"]

    def ladder(leaves):
        return Tree(reduce(lambda a, b: f"({a},{b})", leaves) + ";")

    markers = [
        ladder([x for x in names if x in "CEFH" or random.random() < 0.3]) for _ in range(40)
    ]

    def events(**keys):
        found = coeval.reconcile(markers, ladder(names), file_holds="families", samples=5, **keys)
        nodes = (node for own in found.histories.values() for x in own for node in x.traverse())
        return (
            sum(
                getattr(node, "event", "speciation") != "speciation" and node.name != UNSEQUENCED
                for node in nodes
            )
            / 5
        )

    assert events(completeness="coverage") < 8 < 60 < events()
