"""A binary species tree as arrays, and the flat prior on its times."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coeval.model.arrays import Floats, Ints
from coeval.model.species_tree import SpeciesTree

Ranks = NDArray[np.int32]
"""A row for each draw and a column for each speciation, in preorder. The root has rank 1."""


class Speciations(NamedTuple):
    """A binary species tree, by node in preorder."""

    parent: Ints
    second: Ints
    """The second child of a speciation x. The first is x + 1."""
    end: Ints
    inner: Ints
    """The speciations, in preorder."""

    @classmethod
    def of(cls, tree: SpeciesTree) -> "Speciations":
        second = [below[1] if below else -1 for below in tree.children]
        inner = [x for x, y in enumerate(second) if y >= 0]
        return cls(*(np.array(a, np.int64) for a in (tree.parent, second, tree.end, inner)))

    def prior_times(self, random: np.random.Generator, draws: int) -> Floats:
        """Times from the prior, in which all orders are equally probable. Root 0, leaves 1."""
        time = np.ones((len(self.parent), draws))
        time[0] = 0
        for x in self.inner[1:]:
            above, speciations = time[self.parent[x]], (self.end[x] - x) // 2
            time[x] = above + (1 - above) * random.beta(1, speciations, draws)
        return np.ascontiguousarray(time.T)

    def ranks(self, times: Floats) -> Ranks:
        order = np.argsort(times[..., self.inner], axis=-1, kind="stable")
        return np.argsort(order, axis=-1).astype(np.int32) + np.int32(1)

    def unrelated(self) -> NDArray[np.bool_]:
        """For each two speciations, whether neither is an ancestor of the other."""
        after = self.inner[None, :] >= self.end[self.inner][:, None]
        return after | after.T


class Groups(NamedTuple):
    """An index of a list: it has x at ``positions[start[x] : start[x + 1]]``."""

    start: Ints
    positions: Ints


def grouped(branches: Ints, size: int) -> Groups:
    positions = np.argsort(branches, kind="stable")
    return Groups(np.searchsorted(branches[positions], np.arange(size + 1)), positions)
