"""How far apart species are in gene trees: the least number of edges between their genes."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random

import numpy as np
from numpy.typing import NDArray

from coeval.compiled import compiled
from coeval.model.arrays import Floats, Ints
from coeval.model.plain import PlainFamily, Unrooted

Families = Callable[[], Iterable[PlainFamily]]
"""Gives the readable families anew at each call, so that they need not be held in memory."""

_TREES_OF_A_SAMPLE = 10
_MOST_GROUPS, _MOST_CELLS = 200, 50_000_000
_LEAST_GENES = 4
"""A smaller tree has no inner edge, and says only that its species share a family."""


@dataclass(frozen=True)
class Distances:
    """Sums of distances by group of families and pair of species, in SciPy's condensed order.

    Both tables hold whole numbers, so the order of the families cannot change them.
    """

    species: list[str]
    edges: NDArray[np.float32]
    trees: NDArray[np.float32]
    """Each family that has both species counts as ``_TREES_OF_A_SAMPLE`` trees."""
    families: int
    """With four genes or more."""

    def means(self, weights: Floats | None = None) -> Floats:
        """The mean distance of each pair, with the groups so weighted. NaN if none has it."""
        times = np.ones(len(self.edges)) if weights is None else weights
        edges, trees = (times.astype(np.float32) @ sums for sums in (self.edges, self.trees))
        return np.where(trees > 0, edges / np.maximum(trees, 1).astype(float), np.nan)


def measure(families: Families, check_size: Callable[[int], None]) -> Distances:
    """The distances in all families. A tiny one counts only for species that no other has."""
    everyone, informed, keys = set[str](), set[str](), []
    for family in families():
        everyone.update(family.species)
        if len(family.genes) >= _LEAST_GENES:
            informed.update(family.species)
            keys.append((family.random_key, family.source))
    check_size(len(everyone))
    number = {name: i for i, name in enumerate(sorted(everyone))}
    pairs = len(number) * (len(number) - 1) // 2
    groups = max(1, min(len(keys), _MOST_GROUPS, _MOST_CELLS // max(pairs, 1)))
    group_of = {key: rank % groups for rank, key in enumerate(sorted(keys))}
    edges, trees = np.zeros((2, groups, pairs), np.float32)
    for family in families():
        if len(family.genes) >= _LEAST_GENES or not informed.issuperset(family.species):
            present, own = np.unique([*map(number.get, family.species)], return_inverse=True)
            rows, columns = np.triu_indices(len(present), 1)
            low, high = present[rows], present[columns]
            pair = len(number) * low - low * (low + 1) // 2 + high - low - 1
            group = group_of.get((family.random_key, family.source), family.random_key % groups)
            edges[group, pair] += _summed(family, own)[rows, columns]
            trees[group, pair] += _TREES_OF_A_SAMPLE
    return Distances([*number], edges, trees, len(keys))


def _summed(family: PlainFamily, species: Ints) -> Ints:
    assert family.shape is not None
    if isinstance(family.shape, Unrooted):
        return _TREES_OF_A_SAMPLE * least_edges(family.shape, species)
    random = Random(family.random_key)
    trees = (family.shape.drawn(random) for _ in range(_TREES_OF_A_SAMPLE))
    return np.asarray(sum(least_edges(tree, species) for tree in trees))


def least_edges(tree: Unrooted, species: Ints) -> Ints:
    """The distance of each two species in a tree. They must be numbered from 0, with no gap."""
    return _least_edges(np.array(tree.parent), np.append(species, -1)[tree.gene])


@compiled
def _least_edges(parent: Ints, species: Ints) -> Ints:
    count = species.max() + 1
    nearest = np.full((len(parent), count), len(parent))  # from each vertex to each species
    for v in range(len(parent) - 1, 0, -1):  # first within its subtree
        if species[v] >= 0:
            nearest[v, species[v]] = 0
        for s in range(count):
            nearest[parent[v], s] = min(nearest[parent[v], s], nearest[v, s] + 1)
    least = np.full((count, count), len(parent))
    for v in range(1, len(parent)):
        for s in range(count):
            nearest[v, s] = min(nearest[v, s], nearest[parent[v], s] + 1)
            if species[v] >= 0:
                least[species[v], s] = min(least[species[v], s], nearest[v, s])
    return least
