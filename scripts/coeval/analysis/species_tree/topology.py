"""The unrooted species tree: neighbour joining, then NNIs under Asteroid's criterion.

That criterion (Morel et al. 2023) is the sum, over families, of the balanced length of the species
tree restricted to the family's species, under the family's own internode distances. Unlike mean
distances, it is not biased where families lack species.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from coeval.analysis.species_tree.distances import (
    EDGE,
    Families,
    internode_distances,
    pair_numbers,
    species_of,
)
from coeval.analysis.species_tree.findings import LEAST_FAMILIES, SplitRow
from coeval.analysis.species_tree.tree_tests import TIE, bootstrap_sums
from coeval.compiled import compiled, compiled_step
from coeval.errors import InputError
from coeval.model.arrays import Floats, Ints
from coeval.model.preorder import flatten, renumber
from coeval.model.rooting import in_alphabetical_order, rooted_above, smaller_side, splits_by_branch
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted, listing

MOST_SPECIES = 3000
_LEAST_GENES = 4
"""A smaller tree has no inner edge, and says only that its species share a family."""
_MOST_CELLS = 200_000_000
"""The most distances held for the NNIs, two bytes each. Beyond it, random families are left out."""
_STANDARD_ERRORS = 1.5
"""An NNI is made only if it shortens the tree by this many standard errors."""
_REPLICATES = 1000


@dataclass(frozen=True)
class Topology:
    """The species tree before it is rooted."""

    tree: SpeciesTree
    """Its root means nothing."""
    splits: list[SplitRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class _Matrix(NamedTuple):
    """The internode distances of one family."""

    species: Ints
    distances: NDArray[np.uint16]
    """As a condensed distance matrix."""


def infer_topology(families: Families, seed: int) -> Topology:
    """The tree, with a bootstrap support for each split. The families' order changes nothing."""
    species, means, matrices, informative = _measure(families)
    linked = _linked(species, means)
    names, means = [species[i] for i in linked], means[np.ix_(linked, linked)]
    tree = _starting_tree(means, names)
    while True:
        gains = _nni_gains(tree, species, matrices)
        if (improved := _after_best_nni(tree, gains)) is None:
            break
        tree = improved
    splits = _split_rows(tree, gains, informative >= LEAST_FAMILIES, seed)
    warnings = _warnings(splits, sorted({*species} - {*names}), names, means, informative)
    return Topology(in_alphabetical_order(tree), splits, warnings)


def _measure(families: Families) -> tuple[list[str], Floats, list[_Matrix], int]:
    """The species, their mean distances, single families' matrices, and the informative families.

    A family of under four genes counts only if it has a species that no larger one has.
    """
    everyone, informed, sizes = set[str](), set[str](), []
    for family in families():
        everyone.update(own := set(family.species))
        if len(family.genes) >= _LEAST_GENES:
            informed.update(own)
            sizes.append(((family.random_key, family.source), len(own)))
    if not 2 <= len(everyone) <= MOST_SPECIES:
        raise InputError(
            f"the gene trees have {counted(len(everyone), 'species')}, but coeval infers trees of "
            f"2 to {MOST_SPECIES:,}; check species_map or species_pattern, or give a species_tree"
        )
    number = {name: i for i, name in enumerate(sorted(everyone))}
    held, cells = dict[tuple[int, str], _Matrix | None](), 0
    for key, count in sorted(sizes):
        if count >= 4 and (cells := cells + count**2 // 2 + 16 * len(number)) <= _MOST_CELLS:
            held[key] = None
    sums, counts = np.zeros((2, len(number) * (len(number) - 1) // 2))
    for family in families():
        if len(family.genes) >= _LEAST_GENES or not informed.issuperset(family.species):
            present, of_gene = species_of(family, number)
            distances, pairs = (
                internode_distances(family, of_gene),
                pair_numbers(present, len(number)),
            )
            sums[pairs] += distances
            counts[pairs] += 1
            if (key := (family.random_key, family.source)) in held:
                held[key] = _Matrix(present, distances.clip(max=2**16 - 1).astype(np.uint16))
    means = squareform(np.where(counts > 0, sums / np.maximum(counts, 1), np.nan))
    return [*number], means, [*filter(None, held.values())], len(sizes)


def _linked(species: list[str], means: Floats) -> list[int]:
    """The species that share a family with another. They must form one connected component."""
    _, component = connected_components(means > 0)
    large = [c for c, size in Counter(component.tolist()).most_common() if size > 1]
    if len(large) != 1:
        one, other = (listing([*np.array(species)[component == c]], 3) for c in [*large, 0, 1][:2])
        raise InputError(
            f"no gene tree links the species {one} with {other}, so no one tree can be inferred; "
            "run each group alone, or check species_map or species_pattern"
        )
    return [*map(int, np.flatnonzero(component == large[0]))]


def _starting_tree(means: Floats, names: list[str]) -> SpeciesTree:
    """The balanced minimum-evolution tree of the mean distances, rooted above one species.

    A pair of species that no family has is given the largest distance.
    """
    if len(names) < 4:
        return rooted_above(SpeciesTree([-1, *[0] * len(names)], ["", *names]), 1)
    from skbio import DistanceMatrix  # it takes seconds to load
    from skbio.tree import nj, nni

    distances = DistanceMatrix(np.nan_to_num(means, nan=np.nanmax(means)), names, validate=False)
    nodes, parent = flatten(nni(nj(distances), distances), lambda node: node.children)
    found = SpeciesTree(parent, [node.name if node.is_tip() else "" for node in nodes])
    return in_alphabetical_order(rooted_above(found, found.leaf_of[min(names)]))


def _nni_gains(tree: SpeciesTree, species: list[str], matrices: list[_Matrix]) -> Floats:
    """By family, branch and child: how much shorter the tree is with child and uncle swapped.

    It is NaN where the family lacks one of the four subtrees around the branch.
    """
    children = np.array([below or [-1, -1] for below in tree.children])
    leaf = np.array([tree.leaf_of.get(name, -1) for name in species])
    gains = np.full((len(matrices), len(tree), 2), np.nan)
    for matrix, own in zip(matrices, gains, strict=True):
        _fill_gains(children, leaf[matrix.species], squareform(matrix.distances), own)
    return gains


@compiled
def _fill_gains(children: Ints, leaf: Ints, distance: NDArray[np.uint16], gains: Floats) -> None:
    """One family's ``_nni_gains``. ``leaf`` has the node of each of its species.

    ``below[x]`` and ``above[x]`` are the balanced weights of the species on each side of branch x,
    and ``mean[x]`` is the balanced mean distance from those below to each species.
    """
    below, above, mean = np.zeros((3, len(children), len(leaf)))
    count = np.zeros(len(children), np.int64)  # of the family's species below each node
    for s, x in enumerate(leaf):
        count[x], below[x, s], mean[x] = 1, 1.0, distance[s]
    for x in range(len(children) - 1, -1, -1):
        a, b = children[x]
        if a >= 0:
            count[x] = count[a] + count[b]
            _balance(below[a], below[b], count[a], count[b], below[x])
            _balance(mean[a], mean[b], count[a], count[b], mean[x])
    for u in range(len(children)):
        for side in range(2 if children[u, 0] >= 0 else 0):
            x, uncle = children[u, side], children[u, 1 - side]
            a, b = children[x]
            outside = len(leaf) - count[u]
            _balance(above[u], below[uncle], outside, count[uncle], above[x])
            if a >= 0 and min(count[a], count[b], count[uncle], outside) > 0:
                as_is = _dot(mean[a], below[b]) + _dot(mean[uncle], above[u])
                gains[x, 0] = (as_is - _dot(mean[b], below[uncle]) - _dot(mean[a], above[u])) / 4
                gains[x, 1] = (as_is - _dot(mean[a], below[uncle]) - _dot(mean[b], above[u])) / 4


@compiled_step
def _balance(one: Floats, other: Floats, in_one: int, in_other: int, mean: Floats) -> None:
    """The mean of two subtrees' rows. One without species is all 0, and the other counts fully."""
    weight = 0.5 if in_one and in_other else 1.0
    for s in range(len(mean)):
        mean[s] = weight * (one[s] + other[s])


@compiled_step
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for s in range(len(one)):
        total += one[s] * other[s]
    return total


def _after_best_nni(tree: SpeciesTree, gains: Floats) -> SpeciesTree | None:
    """The tree after the NNI that gains most among the significant ones, if there is any."""
    gains = np.nan_to_num(gains)
    if not len(gains):
        return None
    total, standard_error = gains.sum(0), gains.std(0) * np.sqrt(len(gains))
    total[total <= _STANDARD_ERRORS * standard_error + TIE] = 0
    if not total.any():
        return None
    x, child = divmod(int(total.argmax()), 2)
    children = [*map(list, tree.children)]
    beside = children[tree.parent[x]]
    uncle = 1 - beside.index(x)
    children[x][child], beside[uncle] = beside[uncle], children[x][child]
    order, parent = renumber(children)
    return SpeciesTree(parent, [tree.name[y] for y in order])


def _split_rows(tree: SpeciesTree, gains: Floats, has_support: bool, seed: int) -> list[SplitRow]:
    """A split's support is the share of bootstrap replicates in which it beats both its NNIs."""
    inner = [*splits_by_branch(tree)]
    decisive = np.isfinite(gains[:, inner, 0]).sum(0)
    gains = np.nan_to_num(gains[:, inner])
    length = -gains.sum((0, 2)) / np.maximum(decisive, 1) / EDGE
    sums = bootstrap_sums(
        gains.reshape(len(gains), 2 * len(inner)), [len(gains)], _REPLICATES, seed
    )
    support = (sums.reshape(_REPLICATES, len(inner), 2).max(2) < -TIE).mean(0)
    rows = [
        SplitRow(
            smaller_side(tree, x),
            float(support[i]) if has_support else None,
            float(length[i]) if length[i] > TIE else 0.0,
            int(decisive[i]),
        )
        for i, x in enumerate(inner)
    ]
    return sorted(rows, key=lambda row: (len(row.species), row.species))


def _warnings(
    splits: list[SplitRow], left_out: list[str], names: list[str], means: Floats, families: int
) -> list[str]:
    found = []
    if left_out:
        found.append(
            f"the inferred species tree lacks {listing(left_out)}, since no gene tree has them "
            "together with another species; check their names"
        )
    if len(unmeasured := np.argwhere(np.isnan(np.triu(means)))):
        one, other = (names[i] for i in unmeasured[0])
        found.append(
            f"{counted(len(unmeasured), 'pair')} of species, such as {one} and {other}, never "
            "occur together in a gene tree of four genes or more, so the species tree relates them "
            "only through other species; the column families of species/splits.tsv shows how many "
            "gene trees bear on each split"
        )
    if undetermined := sum(not split.length for split in splits):
        found.append(
            f"the gene trees leave {undetermined} of the species tree's {len(splits)} splits "
            "undetermined; each such split was resolved arbitrarily, and has length 0 in "
            "species/splits.tsv"
        )
    if families < LEAST_FAMILIES:
        found.append(
            f"the species tree rests on {counted(families, 'family')} of four genes or more; a "
            f"bootstrap needs {LEAST_FAMILIES}, so its splits have no support values"
        )
    return found
