"""Each sampler against its tempered posterior, on a tree small enough to sum over."""

from itertools import permutations

import numpy as np
import pytest

from coeval.analysis.dating.chains import RankChain, TimeChain
from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.speciations import Speciations
from coeval.reading.trees.species_trees import from_newick
from tests.reference import dating as reference

TREE = from_newick("(((A,B)ab,C)abc,(D,E)de)r;")
AT = TREE.vertex_of
PAIRS = [(AT["ab"], AT["de"]), (AT["abc"], AT["de"])]
POWER = 0.7


def by_vertex(values):
    return {(AT[a], AT[b]): value for (a, b), value in values.items()}


def sampled(chain, move, steps):
    older = np.zeros(len(PAIRS))
    for _ in range(steps):
        move(POWER)
        older += [chain.time[x] < chain.time[y] for x, y in PAIRS]
    return older / steps


def summed(time, log_likelihood, log_prior=0):
    return [
        reference.probability_older(time, POWER * log_likelihood + log_prior, *pair)
        for pair in PAIRS
    ]


def test_the_time_model():
    cells = {("A", "de"): 2.5, ("de", "B"): 1.5, ("C", "D"): 0.5, ("E", "abc"): 1, ("ab", "A"): 1}
    cells, fixed = by_vertex(cells), {"wait": 0.15, "rate": 4.0, "noise": 0.05}
    chain = TimeChain(Evidence(TREE, cells, cells, {}), np.random.default_rng(1))
    chain.fix(**fixed)
    time, share = reference.grid(TREE, 24)
    exact = summed(time, reference.time_likelihood(TREE, time, cells, **fixed), share)
    assert exact[0] > summed(time, 0, share)[0] + 0.2
    assert sampled(chain, chain.move_times, 60_000) == pytest.approx(exact, abs=0.015)


def test_the_rank_model():
    penalties = by_vertex({("ab", "de"): 2.0, ("de", "ab"): 0.4, ("de", "abc"): 0.7})
    chain = RankChain(Evidence(TREE, {}, {}, penalties), np.random.default_rng(1))
    time = reference.orders(TREE)
    exact = summed(time, reference.rank_likelihood(time, penalties))
    assert sampled(chain, chain.step, 15_000) == pytest.approx(exact, abs=0.015)


def test_the_prior_makes_every_order_equally_likely():
    shape = Speciations.of(from_newick("(((A,B),C),((D,E),F));"))
    ranks = shape.ranks(shape.prior_times(np.random.default_rng(1), 30_000))
    orders, counts = np.unique(ranks, axis=0, return_counts=True)
    allowed = [(1, *p) for p in permutations(range(2, 6)) if p[0] < p[1] and p[2] < p[3]]
    assert list(map(tuple, orders)) == allowed
    assert counts / 30_000 == pytest.approx(1 / 6, abs=0.01)
