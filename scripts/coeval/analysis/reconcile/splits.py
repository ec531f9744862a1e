"""The rooted trees that one unrooted gene tree stands for, as weighted subsplits.

They are the tree itself under every root, its NNIs, and the resolutions of its polytomies.
The weights take the place of the conditional clade probabilities of a sample of trees.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from coeval.compiled import compiled
from coeval.model.arrays import Floats, Ints
from coeval.model.plain import Unrooted
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree

ODDS_WITHOUT_SUPPORT, LEAST_ODDS, MOST_ODDS = 0.05, 0.01, 0.5
"""The prior odds of each NNI at an edge of support s are (1 - s) / 2s, within these bounds."""
_MOST_FOR_ALL_UNIONS = 6
"""A node of higher degree joins only neighbours that are adjacent in the species tree."""
_MOST_CHILDREN = 12
"""The subsplits of a polytomy grow as the cube of its degree."""


def splits_of(
    tree: Unrooted, leaf: Sequence[int], on: SpeciesTree
) -> tuple[Ints, Ints, Ints, Floats]:
    """The columns of ``Splits``. ``leaf`` has the species of each gene, a node of ``on``."""
    if len(leaf) < 3:
        clade, left, right = np.array([[2], [0], [1]])[:, : len(leaf) - 1]
        return clade, left, right, np.ones(len(clade))
    parent = np.array(tree.parent)
    if (widest := np.bincount(parent[1:]).max() + 1) > _MOST_FOR_ALL_UNIONS:
        parent = np.array((tree := _along_species_tree(tree, leaf, on)).parent)
    odds = np.array([*map(odds_against, tree.support)])
    joins = _joins_up_to(min(widest, _MOST_CHILDREN + 1))
    splits, weight, size = _splits(parent, np.array(tree.gene), odds, *joins)
    clade, left, right = size.argsort(kind="stable").argsort()[splits.T]
    order = clade.argsort(kind="stable")
    return clade[order], left[order], right[order], weight[order]


def odds_against(support: float | None) -> float:
    if support is None:
        return ODDS_WITHOUT_SUPPORT
    return min(max((1 - support) / (2 * support), LEAST_ODDS), MOST_ODDS) if support else MOST_ODDS


@compiled
def _splits(
    parent: Ints, gene: Ints, odds: Floats, joins: Ints, first_join: Ints
) -> tuple[Ints, Floats, Ints]:
    """Each subsplit as a clade and its halves, its weight, and the size of each clade.

    The genes are the first clades. ``far[v, i]`` is the clade beyond the i-th edge of node v,
    and ``near[v, i]`` is its complement. The edge to the parent is the last.
    """
    below = np.zeros(len(parent), np.int64)
    for v in range(len(parent) - 1, 0, -1):
        below[v] += gene[v] >= 0
        below[parent[v]] += below[v]
    family = below[0]
    size = [family if u == family else 1 for u in range(family + 1)]
    splits, weight = [(0, 0, 0)][:0], [0.0][:0]

    def new_clade(genes: int) -> int:
        size.append(genes)
        return len(size) - 1

    def add(clade: int, left: int, right: int, odds: float) -> None:
        splits.append((clade, left, right))
        weight.append(odds)

    far, near = np.empty((2, len(parent), _MOST_CHILDREN + 1), np.int64)
    degree, edge_at_parent = np.zeros((2, len(parent)), np.int64)
    for v in range(1, len(parent)):
        u, i = parent[v], degree[parent[v]]
        far[u, i] = gene[v] if gene[v] >= 0 else new_clade(below[v])
        near[u, i] = new_clade(family - below[v])
        add(family, far[u, i], near[u, i], 1.0)
        edge_at_parent[v], degree[u] = i, i + 1
    for v in range(1, len(parent)):
        u, i = parent[v], edge_at_parent[v]
        far[v, degree[v]], near[v, degree[v]] = near[u, i], far[u, i]
        degree[v] += 1

    for v in range(len(parent)):
        edges = degree[v]
        unions = list(far[v, :edges]) + list(near[v, :edges]) + [family]
        for union, a, b in joins[first_join[edges] : first_join[edges + 1]]:
            if union == len(unions):
                unions.append(new_clade(size[unions[a]] + size[unions[b]]))
            add(unions[union], unions[a], unions[b], 1.0)
        u = parent[v]
        if v > 0 and edges == 3 and degree[u] == 3:  # each NNI pairs a child with an uncle
            for child in range(2):
                for turn in range(1, 3):
                    uncle, other = (edge_at_parent[v] + turn) % 3, (edge_at_parent[v] - turn) % 3
                    pair = new_clade(size[far[v, child]] + size[far[u, uncle]])
                    add(pair, far[v, child], far[u, uncle], 1.0)
                    add(near[u, other], far[v, 1 - child], pair, odds[v])
                    add(near[v, 1 - child], far[u, other], pair, odds[v])
    return np.array(splits), np.array(weight), np.array(size)


@cache
def _joins_up_to(degree: int) -> tuple[Ints, Ints]:
    """The ``_joins`` of each degree end to end, and where those of each begin."""
    joins = [_joins(edges) if edges > 2 else [] for edges in range(degree + 1)]
    return np.array([row for rows in joins for row in rows]), np.cumsum([0, *map(len, joins)])


@cache
def _joins(degree: int) -> list[tuple[int, int, int]]:
    """The subsplits at a node: a union of its neighbours and its two halves, the smaller first.

    Unions are numbered as they come, after each neighbour, the complement of each, and the whole.
    The node's own edges, which join one neighbour to all the others, are left out.
    """
    everyone, single = (1 << degree) - 1, [1 << i for i in range(degree)]
    unions = {*range(1, everyone + 1)}
    if degree > _MOST_FOR_ALL_UNIONS:
        runs = ((1 << n) - 1 << i for n in range(1, degree + 1) for i in range(degree))
        unions = {(run | run >> degree) & everyone for run in runs}
    pairs = [
        (a, b)
        for a, b in combinations(sorted(unions), 2)
        if not a & b and a | b in unions
        if a | b != everyone or min(a.bit_count(), b.bit_count()) > 1
    ]
    pairs.sort(key=lambda pair: (pair[0] | pair[1]).bit_count())
    number = {x: i for i, x in enumerate([*single, *(everyone ^ x for x in single), everyone])}
    return [(number.setdefault(a | b, len(number)), number[a], number[b]) for a, b in pairs]


def _along_species_tree(tree: Unrooted, leaf: Sequence[int], on: SpeciesTree) -> Unrooted:
    """The tree with children in the order of their species, and very wide polytomies nested."""
    children = [*tree.children]
    genes = [int(gene >= 0) for gene in tree.gene]
    leaf_sum = [leaf[gene] if gene >= 0 else 0 for gene in tree.gene]
    for v in range(len(tree) - 1, 0, -1):
        genes[tree.parent[v]] += genes[v]
        leaf_sum[tree.parent[v]] += leaf_sum[v]
    for v, below in enumerate(children):  # it grows
        ordered = children[v] = sorted(below, key=lambda c: leaf_sum[c] / genes[c])
        if len(ordered) > _MOST_CHILDREN:
            children[v] = []
            for start, end in _stretches([leaf_sum[c] // genes[c] for c in ordered], on):
                children[v].append(ordered[start] if end - start == 1 else len(children))
                if end - start > 1:
                    children.append(ordered[start:end])
    order, parent = renumber(children)
    gene = [tree.gene[v] if v < len(tree) else -1 for v in order]
    return Unrooted(parent, gene, [tree.support[v] if v < len(tree) else 0.0 for v in order])


def _stretches(vertices: list[int], on: SpeciesTree) -> Iterator[tuple[int, int]]:
    """Cuts a sorted list of species nodes where the largest clades diverge, or else evenly."""

    def width(i: int) -> tuple[int, int]:
        return on.clade_sizes[on.lca(vertices[i - 1], vertices[i])], i & -i

    cuts = sorted(range(1, len(vertices)), key=width)[1 - _MOST_CHILDREN :]
    return pairwise([0, *sorted(cuts), len(vertices)])
