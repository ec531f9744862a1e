"""Tests each route of transfer for more families than its two ends and their distance account for.

Between unrelated branches that are d edges apart, the number of families is taken to be Poisson
with the mean a(donor) b(recipient) d^s.
"""

from dataclasses import replace

import numpy as np

from coeval.analysis.branches import Counts
from coeval.model.arrays import Bools, Floats, Ints
from coeval.model.species_tree import SpeciesTree

_ROUNDS = 30
_PRIOR = 0.5
"""Pseudocounts, which shrink each a and b towards their mean."""
_MOST_BRANCHES = 1500
"""On a larger tree, only the pairs among the branches with most transfers are tested."""


def with_highways(counts: Counts) -> Counts:
    """The counts with ``expected`` and ``q_value`` for each route between unrelated branches."""
    if (tree := counts.tree) is None or all(row.to_descendant for row in counts.transfers):
        return counts
    from scipy.special import gammainc

    traffic = np.array([row.transfers_in + row.transfers_out for row in counts.branches])
    tested = np.sort(np.argsort(-traffic, kind="stable")[:_MOST_BRANCHES])
    unrelated, distance = _distances(tree, tested)
    number, families = {tree.name[x]: i for i, x in enumerate(tested)}, np.zeros(unrelated.shape)
    pairs = {}
    for row in counts.transfers:
        if row.donor in number and row.recipient in number:
            pair = number[row.donor], number[row.recipient]
            if unrelated[pair]:
                pairs[row.donor, row.recipient], families[pair] = pair, row.families
    if not pairs:
        return counts
    expected, q_value = _expected(families, unrelated, np.log(distance)), np.ones(families.shape)
    p_values = np.where(families > 0, gammainc(families, expected), 1)
    q_value[unrelated] = benjamini_hochberg(p_values[unrelated])
    routes = [
        row._replace(expected=float(expected[own]), q_value=float(q_value[own]))
        if (own := pairs.get((row.donor, row.recipient)))
        else row
        for row in counts.transfers
    ]
    return replace(counts, transfers=routes)


def _distances(tree: SpeciesTree, branches: Ints) -> tuple[Bools, Floats]:
    """For each two branches: whether unrelated, and the edges between their lower ends, from 2."""
    nodes = np.arange(len(tree))
    on_path = ((nodes <= branches[:, None]) & (branches[:, None] < tree.end)).astype(np.float32)
    shared = (on_path @ on_path.T).astype(np.float64)  # their common ancestors
    depth = shared.diagonal()
    unrelated = shared < np.minimum.outer(depth, depth)
    return unrelated, np.maximum(np.add.outer(depth, depth) - 2 * shared, 2)


def _expected(families: Floats, unrelated: Bools, log_distance: Floats) -> Floats:
    """Fits a, b and s in turns, the last by a Newton step on the Poisson likelihood."""
    sent, received, total = families.sum(1), families.sum(0), families.sum()
    a, b, s = np.ones(len(sent)), np.ones(len(sent)), 0.0
    for _ in range(_ROUNDS):
        reach = np.exp(s * log_distance) * unrelated
        a = (sent + _PRIOR) / ((reach * b).sum(1) + _PRIOR / a.mean())
        b = (received + _PRIOR) / ((reach * a[:, None]).sum(0) + _PRIOR / b.mean())
        expected = np.outer(a, b) * reach
        expected *= total / expected.sum()
        centred = log_distance - (expected * log_distance).sum() / total
        step = ((families - expected) * centred).sum() / ((expected * centred**2).sum() + 1e-9)
        s = min(max(s + min(max(step, -1), 1), -10), 10)
    return np.asarray(expected)


def benjamini_hochberg(p_values: Floats) -> Floats:
    """The q-values. SciPy has this too, in a module that takes a second to load."""
    order, q_values = np.argsort(p_values)[::-1], np.empty(len(p_values))
    ranks = np.arange(len(p_values), 0, -1)
    q_values[order] = np.minimum.accumulate(p_values[order] * len(p_values) / ranks)
    return q_values
