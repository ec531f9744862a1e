"""The rooted trees that one unrooted gene tree stands for.

They are the tree itself under every root, its nearest-neighbour interchanges, and the ways to
resolve its polytomies.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, pairwise, permutations
from typing import NamedTuple

from coeval.model.plain import Split, Splits, Unrooted
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree

ODDS_WITHOUT_SUPPORT, LEAST_ODDS, MOST_ODDS = 0.05, 0.01, 0.5
"""Of each of the two interchanges at an edge, against the edge as it stands."""
_MOST_FOR_ALL_UNIONS = 6
_MOST_CHILDREN = 12
"""The splits of a polytomy grow as the cube of its neighbours."""


def splits_of(tree: Unrooted, leaf: Sequence[int], on: SpeciesTree) -> Splits:
    """The weighted splits of a tree. ``leaf`` has the species of each gene, a vertex of ``on``."""
    if len(leaf) < 3:
        return Splits.of([(2, 0, 1, 1.0)] if len(leaf) == 2 else [], [1, 1, 2])
    return _Builder(_narrowed(tree, leaf, on), leaf).splits()


def odds_against(support: float | None) -> float:
    if support is None:
        return ODDS_WITHOUT_SUPPORT
    return min(max((1 - support) / (2 * support), LEAST_ODDS), MOST_ODDS) if support else MOST_ODDS


class _Side(NamedTuple):
    """The genes on one side of an edge."""

    clade: int
    genes: int
    leaf_sum: int

    @property
    def position(self) -> float:
        """Where its species lie on average, in the species tree's order of leaves."""
        return self.leaf_sum / self.genes


class _Builder:
    """Numbers the clades on both sides of each edge, and collects the ways to split them."""

    def __init__(self, tree: Unrooted, leaf: Sequence[int]) -> None:
        self._tree, self._size = tree, [1] * len(leaf)
        self._splits: list[Split] = []
        self._halves: dict[int, tuple[int, int]] = {}
        """Of each clade of the tree that has just two."""
        self._odds: dict[int, float] = {}
        """Against the edge that each clade of the tree ends at."""
        self._family = self._new_clade(len(leaf))
        self._below: dict[int, _Side] = {}
        self._above: dict[int, _Side] = {}
        genes, sums = _subtree_sums(tree, leaf)
        for v in range(1, len(tree)):
            lower = tree.gene[v] if tree.gene[v] >= 0 else self._new_clade(genes[v])
            upper = self._new_clade(genes[0] - genes[v])
            self._below[v] = _Side(lower, genes[v], sums[v])
            self._above[v] = _Side(upper, genes[0] - genes[v], sums[0] - sums[v])
            self._odds[lower] = self._odds[upper] = odds_against(tree.support[v])
            self._splits.append((self._family, lower, upper, 1.0))

    def splits(self) -> Splits:
        for v, children in enumerate(self._tree.children):
            edges = [(self._below[c], self._above[c]) for c in children]
            if children:
                self._add_vertex([*edges, (self._above[v], self._below[v])] if v else edges)
        self._add_interchanges()
        return Splits.of(self._splits, self._size)

    def _new_clade(self, genes: int) -> int:
        self._size.append(genes)
        return len(self._size) - 1

    def _add_vertex(self, edges: list[tuple[_Side, _Side]]) -> None:
        """Adds the splits at one vertex. Each edge is given as its far and its near side."""
        edges.sort(key=lambda edge: edge[0].position)
        everyone = (1 << len(edges)) - 1
        clade = {1 << i: far.clade for i, (far, _) in enumerate(edges)}
        clade |= {everyone ^ 1 << i: near.clade for i, (_, near) in enumerate(edges)}
        clade[everyone] = self._family
        for a, b in _ways_to_join(len(edges)):
            if a | b not in clade:
                clade[a | b] = self._new_clade(self._size[clade[a]] + self._size[clade[b]])
            self._splits.append((clade[a | b], clade[a], clade[b], 1.0))
            if len(edges) == 3:
                self._halves[clade[a | b]] = clade[a], clade[b]

    def _add_interchanges(self) -> None:
        """Adds the splits in which the half b of a clade ((p, q), b) goes with q instead."""
        joined: dict[tuple[int, int], int] = {}
        for u, halves in self._halves.items():
            for a, b in permutations(halves):
                for p, q in permutations(self._halves.get(a, ()), 2):
                    if (pair := (min(q, b), max(q, b))) not in joined:
                        joined[pair] = self._new_clade(self._size[q] + self._size[b])
                        self._splits.append((joined[pair], *pair, 1.0))
                    self._splits.append((u, p, joined[pair], self._odds[a]))


@cache
def _ways_to_join(neighbours: int) -> list[tuple[int, int]]:
    """Pairs of unions of a vertex's neighbours, as bit masks, with the smaller unions first.

    The vertex's own edges, which join one neighbour to all the others, are left out.
    """
    everyone = (1 << neighbours) - 1
    unions = {*range(1, everyone + 1)}
    if neighbours > _MOST_FOR_ALL_UNIONS:
        runs = ((1 << n) - 1 << i for n in range(1, neighbours + 1) for i in range(neighbours))
        unions = {(run | run >> neighbours) & everyone for run in runs}
    pairs = [
        (a, b)
        for a, b in combinations(sorted(unions), 2)
        if not a & b and a | b in unions
        if a | b != everyone or min(a.bit_count(), b.bit_count()) > 1
    ]
    return sorted(pairs, key=lambda pair: (pair[0] | pair[1]).bit_count())


def _subtree_sums(tree: Unrooted, leaf: Sequence[int]) -> tuple[list[int], list[int]]:
    """The number of genes below each vertex, and the sum of their leaves."""
    genes = [int(gene >= 0) for gene in tree.gene]
    sums = [leaf[gene] if gene >= 0 else 0 for gene in tree.gene]
    for v in range(len(tree) - 1, 0, -1):
        genes[tree.parent[v]] += genes[v]
        sums[tree.parent[v]] += sums[v]
    return genes, sums


def _narrowed(tree: Unrooted, leaf: Sequence[int], on: SpeciesTree) -> Unrooted:
    """The tree with each very wide polytomy cut into nested ones, along the species tree."""
    pending = [v for v, below in enumerate(tree.children) if len(below) > _MOST_CHILDREN]
    if not pending:
        return tree
    children, (genes, sums) = [*tree.children], _subtree_sums(tree, leaf)
    for v in pending:
        ordered = sorted(children[v], key=lambda c: sums[c] / genes[c])
        children[v] = []
        for start, end in _stretches([sums[c] // genes[c] for c in ordered], on):
            if end - start == 1:
                children[v].append(ordered[start])
                continue
            if end - start > _MOST_CHILDREN:
                pending.append(len(children))
            children[v].append(len(children))
            children.append(ordered[start:end])
    order, parent = renumber(children)
    gene = [tree.gene[v] if v < len(tree) else -1 for v in order]
    return Unrooted(parent, gene, [tree.support[v] if v < len(tree) else 0.0 for v in order])


def _stretches(vertices: list[int], on: SpeciesTree) -> Iterator[tuple[int, int]]:
    """Cuts a sorted list of species vertices where the largest clades part, or else evenly."""

    def width(i: int) -> tuple[int, int]:
        return on.clade_sizes[on.lca(vertices[i - 1], vertices[i])], i & -i

    cuts = sorted(range(1, len(vertices)), key=width)[1 - _MOST_CHILDREN :]
    return pairwise([0, *sorted(cuts), len(vertices)])
