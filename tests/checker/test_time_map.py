"""The checker of drawn histories accepts them, and rejects each with one thing spoiled."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from coeval.analysis.reconcile.draws import time_map
from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.checker.time_map import TimeMapChecker
from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, LOSS, SPECIATION
from coeval.model.verdict import Status, Transfers
from coeval.solver.recorded import judge
from tests.plain_sets import Design, PlainSet


@pytest.fixture(scope="module")
def drawn():
    """The order, families drawn in it, and the same drawn freely."""
    simulated = PlainSet(Design(species=10, families=40, errors=0.3))
    order, plain = simulated.species_tree.ranked(), simulated.families()
    fit = fit_model(plain, order.undated(), Assumptions(), 1)
    return order, *(
        [*Reconciler(fit, on, n, 1).families(plain)] for on, n in ((order, 3), (fit.tree, 1))
    )


def changed(family, column, vertex, value):
    values = getattr(family.histories, column).copy()
    values[vertex] = value
    return replace(family, histories=replace(family.histories, **{column: values}))


def wrong_branch(family, time, ends, random):
    v = random.randrange(len(time))
    x = random.choice([x for x in range(len(ends)) if x != family.histories.branch[v]])
    return changed(family, "branch", v, x)


def after_its_branch(family, time, ends, random):
    v = random.randrange(len(time))
    time[v] = ends[family.histories.branch[v]] + 1
    return family


def before_its_branch(family, time, ends, random):
    v = random.choice(np.flatnonzero(family.histories.branch > 0))
    time[v] = ends[family.on.parent[family.histories.branch[v]]]
    return family


def not_after_its_parent(family, time, _ends, random):
    v = random.choice(np.flatnonzero(family.histories.parent >= 0))
    time[v] = time[family.histories.above[v]] - random.randrange(2)
    return family


def speciation_inside_its_branch(family, time, _ends, random):
    time[random.choice(np.flatnonzero(np.isin(family.histories.event, (GENE, SPECIATION))))] -= 1
    return family


def gene_missing(family, _time, _ends, random):
    v = random.choice(np.flatnonzero(family.histories.event == GENE))
    return changed(changed(family, "event", v, LOSS), "gene", v, -1)


def gene_twice(family, _time, _ends, random):
    v = random.choice(np.flatnonzero(family.histories.event == GENE))
    return changed(family, "gene", v, (family.histories.gene[v] + 1) % len(family.genes))


SPOILERS = [wrong_branch, after_its_branch, before_its_branch, not_after_its_parent]
SPOILERS += [speciation_inside_its_branch, gene_missing, gene_twice]


@pytest.mark.parametrize("spoil", SPOILERS)
def test_a_spoiled_history_is_rejected(drawn, spoil):
    order, families, _ = drawn
    checker, random = TimeMapChecker(order), Random(1)
    for family in families * 5:
        time, ends = time_map(family.histories, order)
        checker.check(family, time, ends)
        spoiled = spoil(family, time, ends, random)
        with pytest.raises(CheckError):
            checker.check(spoiled, time, ends)


def test_it_agrees_with_the_solver_on_free_draws(drawn):
    order, _, free = drawn
    seen = set()
    for family in free:
        try:
            TimeMapChecker(order).check(family, *time_map(family.histories, order))
            status = Status.FEASIBLE
        except CheckError:
            status = Status.TIME_CONFLICT
        assert judge(replace(family.history(0), on=order), Transfers.INDIRECT).status == status
        seen.add(status)
    assert len(seen) == 2


def test_times_of_another_order_are_rejected(drawn):
    order, families, _ = drawn
    other = order.ranked(order.undated().speciations)
    with pytest.raises(CheckError, match="not in the run's order"):
        TimeMapChecker(order).check(families[0], *time_map(families[0].histories, other))
