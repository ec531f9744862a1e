"""The species tree as arrays, and sums over the branches that may receive a transfer."""

from typing import NamedTuple

import numpy as np

from coeval.compiled import compiled_step
from coeval.model.arrays import Floats, Ints
from coeval.model.species_tree import SpeciesTree

_ROUNDING = 1e-12
"""What is left of a total below this share, after a subtraction, is a rounding error."""


class Branches(NamedTuple):
    """The branches of a binary species tree, in its preorder.

    A branch may donate to any that is neither its ancestor nor its descendant, and with an order of
    speciations only to those that end after it begins. A transfer to a descendant could hardly be
    told from descent. The root's branch stands for all lineages outside the tree, and may donate to
    every other branch.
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
        """For each branch, the sum over its possible donors."""
        inner = np.flatnonzero(self.left >= 0)
        on_path, below = values.copy(), values.copy()  # itself with its ancestors, or descendants
        for x in inner:
            on_path[[self.left[x], self.right[x]]] += on_path[x]
        if self.in_order:
            begun_by = np.cumsum(np.bincount(self.begins, values, self.ends.max()))
            unrelated = begun_by[self.ends - 1] - on_path
        else:
            for x in inner[::-1]:
                below[x] += below[self.left[x]] + below[self.right[x]]
            unrelated = below[0] - below - on_path + values
        return np.append(0, np.maximum(unrelated[1:], 0) + values[0])


@compiled_step
def sum_over_recipients(branches: Branches, values: Floats, sums: Floats) -> None:
    """For each branch, the sum of ``values`` over its possible recipients. It overwrites them."""
    left, right = branches.left, branches.right
    if branches.in_order:
        later, seen, rank = 0.0, 0.0, -1
        for x in branches.latest_first:
            if branches.ends[x] != rank:
                later, rank = seen, branches.ends[x]
            seen += values[x]
            if left[x] >= 0:
                sums[left[x]] = sums[right[x]] = later  # of all that end after x does
    for x in range(len(left) - 1, 0, -1):  # each value becomes the sum of its subtree
        if left[x] >= 0:
            values[x] += values[left[x]] + values[right[x]]
    if branches.in_order:
        for x in range(1, len(left)):
            rest = sums[x] - values[x]
            sums[x] = rest if rest > _ROUNDING * sums[x] else 0.0
    else:
        sums[0] = 0.0
        for x in range(len(left)):
            if left[x] >= 0:
                sums[left[x]] = sums[x] + values[right[x]]
                sums[right[x]] = sums[x] + values[left[x]]
    sums[0] = values[left[0]] + values[right[0]]
