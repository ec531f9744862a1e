"""The constraints that a gene tree puts on the order of speciations in a fixed species tree."""

from collections.abc import Iterator
from itertools import pairwise

from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.solver.forest import FREE, Forest


def partings(
    forest: Forest, species_tree: SpeciesTree, low: list[int]
) -> Iterator[tuple[int, int]]:
    """Rules 4 and 5 for the forest's first tree: (species vertex, gene vertex that comes later)."""
    lca, kind = species_tree.lca, forest.kind
    for v, sides in enumerate(forest.sides[: len(low)]):
        if kind[v] == FREE:
            for _, c in forest.after.get(v, ()):
                yield lca(low[v], low[c]), v
        elif len(sides) == 2:
            yield low[v], sides[0]
            yield low[v], sides[1]
        elif sides:
            # The latest divergence of a side is from one of its neighbours in preorder.
            for a, b in pairwise(sorted(sides, key=low.__getitem__)):
                x = lca(low[a], low[b])
                yield x, a
                yield x, b


def predecessors(
    tree: GeneTree, forest: Forest, species_tree: SpeciesTree, low: list[int]
) -> list[list[int]]:
    """What the gene tree puts directly before each moment.

    The moments are the species vertices, then the free gene vertices at ``len(species_tree) + v``.
    The species tree's own edges are left out.
    """
    size, kind, parent = len(species_tree), forest.kind, tree.parent
    moment = [size + v if kind[v] == FREE else x for v, x in enumerate(low)]
    before: list[list[int]] = [[] for _ in range(size + len(low))]
    for v, x in enumerate(low):
        if v:
            before[moment[v]].append(moment[parent[v]])
        if x >= 0 and kind[v] == FREE:
            before[x].append(size + v)
    for x, v in partings(forest, species_tree, low):
        before[moment[v]].append(x)
    return before
