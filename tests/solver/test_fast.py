"""The compiled code against the plain code, which the other tests hold to the definitions."""

from collections import Counter
from dataclasses import replace

import pytest

from coeval.analysis.verdicts import analyse
from coeval.model.family import FamilyTree
from coeval.model.verdict import Status, Transfers
from coeval.settings import load_settings
from coeval.simulate.history import Rates, Simulator, yule_tree
from coeval.solver import sweep
from coeval.solver.fast.solve import FastSolver
from tests.trees import random_genes, random_species_tree, seeded
from tests.written import family_of


def small(random):
    tree = random_genes(random, "ABCDEFG", 12, binary=random.random() < 0.7)
    given = random_species_tree(random, "ABCDEFG", random.choice([0, 0, 0.2]))
    return FamilyTree("f", 1, tree, given if random.random() < 0.3 else given.undated())


def simulated(random):
    on = yule_tree(random.choice([8, 30, 70, 130]), random)
    rates = Rates(0.2, random.choice([0.1, 0.6]), 0.4)
    history = Simulator(on, rates).history(random, random.choice([0, 0, 0.2]))
    tied = replace(on, time=[round(time, 1) for time in on.time])
    on = random.choice([on, tied, on.undated(), on.undated()])
    return family_of(replace(history, on=on))


@pytest.mark.parametrize("transfers", Transfers)
@pytest.mark.parametrize(("make", "count"), [(small, 1500), (simulated, 150)])
def test_the_same_results(monkeypatch, transfers, make, count):
    monkeypatch.setattr(sweep, "MANY_HOLDS", 2)
    settings, seen = load_settings({"transfers": transfers}), Counter()
    for family in map(make, seeded(count)):
        plain = analyse(family, settings)
        assert analyse(family, settings, FastSolver) == plain
        seen[plain.given.status] += 1
        is_binary = max(map(len, family.tree.children)) <= 2
        if is_binary and plain.alone.status == Status.FEASIBLE:  # the plain code must not step in
            assert FastSolver(family.tree, transfers)._feasible(None) == plain.alone
    assert min(seen[Status.FEASIBLE], seen[Status.TIME_CONFLICT]) > 5
