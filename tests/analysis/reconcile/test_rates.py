"""The step from rates to chances, against a forward simulation of the same model."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from scipy.stats import chisquare

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.fit import fit_rates
from coeval.analysis.reconcile.model import (
    BOTH,
    MOVE,
    SEND,
    STEPS,
    Assumptions,
    Rates,
    uniform_model,
)
from coeval.model.family import Naming
from coeval.model.plain import PlainFamily, Unrooted
from coeval.model.preorder import flatten
from tests.reference.reconcile import may_receive, simulate
from tests.trees import random_species_tree, species


def assert_drawn_from(seen, chances):
    kept = np.array(chances) > 0
    assert not np.array(seen)[~kept].any()
    expected = np.array(chances)[kept] / sum(chances) * sum(seen)
    assert len(expected) == 1 or chisquare(np.array(seen)[kept], expected).pvalue > 1e-4


def test_the_chances_are_those_of_lineages_that_leave_a_gene():
    on, rates, random = species("((A,B),(C,D));"), Rates(0.35, 0.5, 0.9, 0), Random(1)
    completeness = np.array([1, 1, 0.5, 1, 1, 1, 0.8])
    model = uniform_model(Branches.of(on), rates, completeness)
    survivors = []
    for x in range(len(on)):
        histories = [simulate(on, rates, completeness, x, random) for _ in range(12_000)]
        survivors.append(len(histories := [*filter(None, histories)]))
        steps = Counter(history[0] for history in histories)
        assert_drawn_from([steps[step] for step in STEPS], model.chance[:, x])
        recipients = Counter(h[-1][1] for h in histories if h[0] in (SEND, MOVE))
        allowed = may_receive(on, x)
        assert_drawn_from([recipients[y] for y in allowed], model.receptivity[allowed])
    assert_drawn_from(survivors, model.origin)
    assert np.array(survivors) / 12_000 == pytest.approx(model.receptivity, abs=0.015)


def plain_family(number, history, on):
    steps, parent = flatten(history, lambda step: step[2:])
    leaves = [v for v, step in enumerate(steps) if step == (BOTH, step[1])]
    gene = [leaves.index(v) if v in leaves else -1 for v in range(len(steps))]
    names = tuple(on.name[steps[v][1]] for v in leaves)
    shape = Unrooted.of(parent, gene, [1.0] * len(gene))
    return PlainFamily(f"f{number}", 1, Naming(f"f{number}"), names, names, shape)


@pytest.mark.parametrize("rates", [Rates(0.2, 0.1, 0.3, 0.9), Rates(0.05, 0.3, 0.4, 0.9)])
def test_known_rates_are_recovered(rates):
    random, families = Random(2), []
    on = random_species_tree(random, [f"s{i}" for i in range(16)]).undated()
    while len(families) < 150:
        origin = 0 if random.random() < rates.from_root else random.randrange(len(on))
        if history := simulate(on, rates, np.ones(len(on)), origin, random):
            families.append(plain_family(len(families), history, on))
    assert fit_rates(families, on, Assumptions()).rates == pytest.approx(rates, rel=0.2)
