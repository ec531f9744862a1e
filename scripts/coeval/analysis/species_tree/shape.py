"""The unrooted species tree, by neighbour joining and interchanges, with each split's support."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import squareform

from coeval.analysis.species_tree.distances import Families, measure
from coeval.analysis.species_tree.findings import SplitRow
from coeval.errors import InputError
from coeval.model.arrays import Floats
from coeval.model.preorder import flatten
from coeval.model.rooting import in_alphabetical_order, rooted_above, smaller_side, splits_by_branch
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted, listing

LEAST_FAMILIES = 10
"""For a support. Drawing fewer again with replacement tells little."""
MOST_SPECIES = 3000
_REPLICATES = 100
_NO_LENGTH = 1e-6


@dataclass(frozen=True)
class Shape:
    """The species tree before it is rooted."""

    tree: SpeciesTree
    """Its root means nothing."""
    splits: list[SplitRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def infer_shape(families: Families, seed: int) -> Shape:
    distances = measure(families, _check_size)
    everyone = squareform(distances.means())
    kept = _joined(distances.species, everyone)
    names, matrix = [distances.species[i] for i in kept], everyone[np.ix_(kept, kept)]
    tree, length = _balanced_tree(matrix, names)

    random, returns = np.random.default_rng(seed), Counter[int]()
    groups, is_enough = len(distances.edges), distances.families >= LEAST_FAMILIES
    for _ in range(_REPLICATES * (is_enough and len(names) > 3)):
        means = distances.means(
            np.bincount(random.integers(groups, size=groups), minlength=groups).astype(float)
        )
        order = random.permutation(kept)  # or a tie would fall the same way each time
        again = squareform(means)[np.ix_(order, order)]
        _, lengths = _balanced_tree(again, [distances.species[i] for i in order])
        returns.update(split for split, size in lengths.items() if size > _NO_LENGTH)
    splits = [
        SplitRow(
            smaller_side(tree, x),
            returns[split] / _REPLICATES if is_enough else None,
            length[split] * (length[split] > _NO_LENGTH),
        )
        for x, split in splits_by_branch(tree).items()
    ]
    left_out = sorted(set(distances.species).difference(names))
    warnings = _warnings(splits, left_out, int(np.isnan(matrix).sum()) // 2, distances.families)
    return Shape(tree, sorted(splits, key=lambda s: (len(s.species), s.species)), warnings)


def _check_size(species: int) -> None:
    if not 2 <= species <= MOST_SPECIES:
        raise InputError(
            f"the gene trees have {counted(species, 'species')}, but coeval infers trees of 2 to "
            f"{MOST_SPECIES:,}; check species_map or species_pattern, or give a species_tree"
        )


def _joined(species: list[str], matrix: Floats) -> list[int]:
    """The species that share a family with another. They must all be linked by such families."""
    _, part = connected_components(matrix > 0)
    parts = [p for p, size in Counter(part.tolist()).most_common() if size > 1]
    if len(parts) != 1:
        one, other = (listing([*np.array(species)[part == p]], 3) for p in [*parts, 0, 1][:2])
        raise InputError(
            f"no gene tree links the species {one} with {other}, so no one tree can be inferred; "
            "run each group alone, or check species_map or species_pattern"
        )
    return [*map(int, np.flatnonzero(part == parts[0]))]


def _balanced_tree(matrix: Floats, names: list[str]) -> tuple[SpeciesTree, dict[int, float]]:
    """The tree and the length of each split. A pair without a distance takes the largest."""
    if len(names) < 4:
        star = SpeciesTree([-1, *[0] * len(names)], ["", *names])
        return rooted_above(star, 1), {}
    from skbio import DistanceMatrix  # it takes seconds to load
    from skbio.tree import nj, nni

    distances = DistanceMatrix(np.nan_to_num(matrix, nan=np.nanmax(matrix)), names, validate=False)
    nodes, parent = flatten(nni(nj(distances), distances), lambda node: node.children)
    found = SpeciesTree(parent, [node.name if node.is_tip() else "" for node in nodes])
    length = {split: float(nodes[x].length) for x, split in splits_by_branch(found).items()}
    return in_alphabetical_order(rooted_above(found, found.leaf_of[min(names)])), length


def _warnings(
    splits: list[SplitRow], left_out: list[str], unmeasured: int, families: int
) -> list[str]:
    found = []
    if left_out:
        found.append(
            f"the inferred species tree lacks {listing(left_out)}, since no family links them with "
            "another species"
        )
    if unmeasured:
        found.append(
            f"no family of four genes or more has both species of {counted(unmeasured, 'pair')}, "
            "which took the largest distance; the species tree is less sure than its supports say"
        )
    if open_splits := sum(not split.length for split in splits):
        found.append(
            f"the gene trees leave {open_splits} of the species tree's {len(splits)} splits "
            "undetermined, and they were chosen arbitrarily; they have length 0 in splits.tsv"
        )
    if families < LEAST_FAMILIES:
        found.append(
            f"the species tree rests on {counted(families, 'family')} of four genes or more, which "
            "is too few to give its splits a support"
        )
    return found
