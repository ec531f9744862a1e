"""The species tree's branch lengths in substitutions, and how clock-like each root makes them."""

import heapq
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from coeval.analysis.species_tree.distances import pair_numbers, shortest_paths, species_of
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.rooting import bipartitions, possible_roots
from coeval.model.species_tree import SpeciesTree

_MOST_CELLS, _MOST_FAMILIES = 30_000_000, 10_000
"""Limits on families times pairs of species, and on families. Those with most species are kept."""
_ROUNDS = 3
_RIDGE = 1e-9
"""Keeps the least squares regular where the pairs of species leave an edge undetermined."""
_NO_DISTANCE = 1e-4
"""Relative to the largest. A ratio to a distance below this is noise."""


@dataclass(frozen=True)
class Clock:
    """Branch lengths for an unrooted tree. The dictionaries go by its ``possible_roots``."""

    tree: SpeciesTree
    length: dict[int, float]
    deviation: dict[int, float]
    """The ancestor deviation (Tria et al. 2017) of a root at the best point of the branch."""
    height: dict[int, float]
    """How far that point is above the lower end of the branch."""
    families: int
    species: list[str]
    """The species that have a distance to another."""

    @property
    def best_root(self) -> int:
        return min(self.deviation, key=self.deviation.__getitem__)

    def phylogram(self, rooted: SpeciesTree) -> SpeciesTree:
        """The same topology under any root, with each node's distance from it as its time."""
        masks = bipartitions(self.tree)
        branch_of, depth = {masks[x]: x for x in self.length}, [0.0] * len(rooted)
        for y, mask in list(enumerate(bipartitions(rooted)))[1:]:
            length = self.length[x := branch_of[mask]]
            if rooted.parent[y] == 0 and len(rooted.children[0]) == 2:
                is_lower = rooted.species_below(y)[0] in self.tree.species_below(x)
                length = self.height[x] if is_lower else length - self.height[x]
            depth[y] = depth[rooted.parent[y]] + round(length, 6)
        return SpeciesTree(rooted.parent, rooted.name, depth).restrict(self.species)


def fit_clock(families: Iterable[PlainFamily], tree: SpeciesTree) -> Clock | None:
    """Fits lengths to the families' consensus distances. None if no gene tree has lengths."""
    names = sorted(tree.species)
    paths = _path_lengths(families, {name: i for i, name in enumerate(names)})
    if not len(paths):
        return None
    distances = np.zeros((len(names), len(names)))
    distances[np.triu_indices(len(names), 1)] = _consensus(paths)
    distances += distances.T
    is_measured = ~np.isnan(distances) & ~np.eye(len(names), dtype=bool)
    edges, leaf = possible_roots(tree), np.array([tree.leaf_of[name] for name in names])
    is_below = np.array([(x <= leaf) & (leaf < tree.end[x]) for x in edges], np.float64)
    length = _least_squares(is_below, np.nan_to_num(distances), is_measured.astype(np.float64))

    depth = np.zeros((len(tree), len(names)))  # from each node to each species
    depth[0], row = length @ is_below, {x: i for i, x in enumerate(edges)}
    for x in range(1, len(tree)):
        step = length[row[x]] * (1 - 2 * is_below[row[x]]) if x in row else 0
        depth[x] = depth[tree.parent[x]] + step
    is_known = is_measured.any(0)
    fitted = np.where(np.outer(is_known, is_known), depth[leaf], 0)
    deviation, height = _ancestor_deviations(depth[edges], 2 * is_below - 1, length, fitted)
    columns = (dict(zip(edges, x.tolist(), strict=True)) for x in (length, deviation, height))
    length_of, deviation_of, height_of = columns
    known = [names[i] for i in np.flatnonzero(is_known)]
    return Clock(tree, length_of, deviation_of, height_of, len(paths), known)


def _path_lengths(families: Iterable[PlainFamily], number: dict[str, int]) -> Floats:
    """By family and pair of species: the shortest path between their genes, or NaN."""
    pairs = len(number) * (len(number) - 1) // 2
    chosen = heapq.nlargest(
        min(_MOST_FAMILIES, _MOST_CELLS // max(pairs, 1) + 1),
        (x for x in families if x.phylogram and number.keys() >= set(x.species)),
        lambda family: (len(set(family.species)), family.random_key, family.source),
    )
    paths = np.full((len(chosen), pairs), np.nan, np.float32)
    for family, own in zip(chosen, paths, strict=True):
        (present, of_gene), tree = species_of(family, number), family.phylogram
        assert tree and tree.length
        own[pair_numbers(present, len(number))] = shortest_paths(tree, tree.length, of_gene)
    return paths[np.nansum(paths, axis=1) > 0]  # type: ignore[no-any-return]


def _consensus(paths: Floats) -> Floats:
    """The median of each pair's paths, after each family is divided by its relative rate."""
    is_measured, total = ~np.isnan(paths), np.nansum(paths, axis=1, dtype=np.float64)
    count, pairs = is_measured.sum(0), np.arange(paths.shape[1])
    rate = np.ones(len(paths))
    for _ in range(_ROUNDS + 1):
        ordered = paths / rate[:, None].astype(np.float32)
        ordered.sort(axis=0)  # NaN comes last, and np.nanmedian is far slower
        median = (ordered[(count - 1) // 2, pairs] + ordered[count // 2, pairs]) / np.float64(2)
        expected = np.array([median[own].sum(dtype=np.float64) for own in is_measured])
        rate = np.divide(total, expected, out=np.ones(len(paths)), where=expected > 0)
    return np.asarray(median, np.float64)


def _laplacian(weights: Floats) -> Floats:
    """L such that h L h is the sum over pairs of their weight times (h[i] - h[j]) squared."""
    return np.asarray(np.diag(weights.sum(0)) - weights)


def _least_squares(is_below: Floats, distances: Floats, weights: Floats) -> Floats:
    """Edge lengths, none negative, whose paths fit the distances. ``is_below``: edge by species.

    It solves the normal equations, since a row for each pair of species would not fit in memory.
    """
    shared = np.abs(is_below @ _laplacian(weights) @ is_below.T)  # pairs that cross both edges
    across = ((is_below @ _laplacian(distances)) * is_below).sum(1)
    shared += _RIDGE * shared.max() * np.eye(len(shared))
    if (unconstrained := np.linalg.solve(shared, across)).min() >= 0:
        return np.asarray(unconstrained, np.float64)
    from scipy.linalg import cholesky, solve_triangular  # late, as they are slow to load
    from scipy.optimize import nnls

    factor = cholesky(shared)
    target = solve_triangular(factor, across, trans="T")
    return np.asarray(nnls(factor, target, maxiter=30 * len(shared))[0])


def _ancestor_deviations(
    depth: Floats, slope: Floats, length: Floats, distances: Floats
) -> tuple[Floats, Floats]:
    """For each edge, the least deviation of a root on it, and that root's height.

    A root at height t is ``depth + t * slope`` from each species. Its deviation is the root mean
    square, over pairs of species, of the difference of their depths over their distance.
    """
    counts = distances > _NO_DISTANCE * distances.max()
    laplacian = _laplacian(np.where(counts, 1 / np.where(counts, distances, 1) ** 2, 0))
    pull = slope @ laplacian
    steepness = (pull * slope).sum(1)
    height = np.clip(-(pull * depth).sum(1) / np.where(steepness > 0, steepness, 1), 0, length)
    depth = depth + height[:, None] * slope
    squares = ((depth @ laplacian) * depth).sum(1)
    return np.sqrt(np.maximum(squares, 0) / max(counts.sum() / 2, 1)), height
