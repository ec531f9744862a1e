"""The species tree as arrays, and sums over the branches that may receive a transfer."""

from typing import NamedTuple

import numpy as np

from coeval.compiled import compiled_step
from coeval.model.arrays import Floats, Ints
from coeval.model.species_tree import SpeciesTree


class Branches(NamedTuple):
    """The branches of a binary species tree, in its preorder.

    Without an order of speciations, a branch may give to any but itself and its ancestors. With
    one, it may give to any other that ends after it begins.
    """

    left: Ints
    right: Ints
    """The two daughters, or -1 on a leaf."""
    subtree_end: Ints
    in_order: bool
    begins: Ints
    ends: Ints
    """The ranks of its two ends, equal for equal dates. Without an order they rule nothing out."""
    latest_first: Ints
    """The branches by their lower ends."""

    @classmethod
    def of(cls, tree: SpeciesTree, in_order: bool = False) -> "Branches":
        left, right = np.array([below or [-1, -1] for below in tree.children]).T.copy()
        ends, begins = np.ones(len(tree), np.int64), np.zeros(len(tree), np.int64)
        if in_order:
            times = np.where(left < 0, np.inf, np.array(tree.time))
            ends += np.unique(times, return_inverse=True)[1]
            begins[1:] = ends[tree.parent[1:]]
        latest_first = np.argsort(ends, kind="stable")[::-1].copy()
        return cls(left, right, np.array(tree.end), in_order, begins, ends, latest_first)

    @property
    def size(self) -> int:
        return len(self.left)

    def over_recipients(self, values: Floats) -> Floats:
        sums = np.empty(self.size)
        sum_over_recipients(self, values.copy(), sums)
        return sums

    def over_donors(self, values: Floats) -> Floats:
        """For each branch, the sum over those that may give to it."""
        if self.in_order:
            begun_by = np.cumsum(np.bincount(self.begins, values, self.ends.max()))
            return np.asarray(np.maximum(begun_by[self.ends - 1] - values, 0))
        below = values.copy()
        for x in np.flatnonzero(self.left >= 0)[::-1]:
            below[x] += below[self.left[x]] + below[self.right[x]]
        return np.asarray(np.maximum(below[0] - below, 0))


@compiled_step
def sum_over_recipients(branches: Branches, values: Floats, sums: Floats) -> None:
    """For each branch, the sum of the values of those that it may give to. It spoils ``values``.

    Nothing large is subtracted from a total, which would leave only rounding errors.
    """
    left, right = branches.left, branches.right
    if branches.in_order:
        largest, others = branches.latest_first[0], 0.0  # of the branches that end later than x
        for x in branches.latest_first[1:]:
            if left[x] >= 0:
                for y in (left[x], right[x]):
                    sums[y] = others if y == largest else values[largest] + (others - values[y])
            if x > 0:
                others += min(values[x], values[largest])
                largest = x if values[x] > values[largest] else largest
        sums[0] = values[largest] + others
        return
    for x in range(len(left) - 1, 0, -1):  # each value becomes the sum of its subtree
        if left[x] >= 0:
            values[x] += values[left[x]] + values[right[x]]
    sums[0] = 0.0  # at first the sum beside each subtree
    for x in range(len(left)):
        if left[x] >= 0:
            sums[left[x]] = sums[x] + values[right[x]]
            sums[right[x]] = sums[x] + values[left[x]]
            sums[x] += values[left[x]] + values[right[x]]
