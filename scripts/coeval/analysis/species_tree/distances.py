"""Distances between species in a gene tree: the shortest path between any of their genes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from random import Random

import numpy as np

from coeval.compiled import compiled
from coeval.model.arrays import Floats, Ints
from coeval.model.plain import PlainFamily, Unrooted

Families = Callable[[], Iterable[PlainFamily]]
"""Gives the readable families anew at each call, so that they need not be held in memory."""

EDGE = 20
"""The internode distance across one edge of full support. Whole numbers keep ties exact."""
_TREES_OF_A_SAMPLE = 10


def species_of(family: PlainFamily, number: Mapping[str, int]) -> tuple[Ints, Ints]:
    """The numbers of the family's species, ascending, and each gene's position among them."""
    return np.unique([number[name] for name in family.species], return_inverse=True)


def pair_numbers(present: Ints, species: int) -> Ints:
    """Where the pairs of some species stand in SciPy's condensed matrix of all species."""
    low, high = (present[side] for side in np.triu_indices(len(present), 1))
    return np.asarray(species * low - low * (low + 1) // 2 + high - low - 1)


def internode_distances(family: PlainFamily, species: Ints) -> Floats:
    """Each edge counts as its support, or in full without one. A sample gives its mean."""
    if tree := family.tree:
        weights = [EDGE if s is None else round(EDGE * s) for s in tree.support]
        return shortest_paths(tree, weights, species)
    assert family.sample is not None
    random, weight = Random(family.random_key), EDGE // _TREES_OF_A_SAMPLE
    trees = (family.sample.drawn(random) for _ in range(_TREES_OF_A_SAMPLE))
    return np.asarray(sum(shortest_paths(tree, [weight] * len(tree), species) for tree in trees))


def shortest_paths(tree: Unrooted, length: Sequence[float], species: Ints) -> Floats:
    """The condensed distance matrix of the genes' ``species``, which are numbered from 0."""
    of_node = np.append(species, -1)[tree.gene]
    return _shortest_paths(np.array(tree.parent), np.array(length, np.float64), of_node)


@compiled
def _shortest_paths(parent: Ints, length: Floats, species: Ints) -> Floats:
    count = max(species) + 1
    nearest = np.full((len(parent), count), np.inf)  # from each node to each species
    for v in range(len(parent) - 1, 0, -1):  # first within its subtree
        if species[v] >= 0:
            nearest[v, species[v]] = 0
        for s in range(count):
            nearest[parent[v], s] = min(nearest[parent[v], s], nearest[v, s] + length[v])
    shortest = np.full((count, count), np.inf)
    for v in range(1, len(parent)):
        for s in range(count):
            nearest[v, s] = min(nearest[v, s], nearest[parent[v], s] + length[v])
            if species[v] >= 0:
                shortest[species[v], s] = min(shortest[species[v], s], nearest[v, s])
    return np.array([shortest[s, t] for s in range(count) for t in range(s + 1, count)])
