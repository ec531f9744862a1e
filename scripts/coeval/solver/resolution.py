"""How much of a species tree the family determines: least-resolved trees, and all solutions.

An edge can be contracted exactly when nothing has to happen between its two ends. A contracted
edge can be resolved in all three ways, and such NNIs lead from any binary solution to any other.
"""

from collections import deque
from collections.abc import Callable, Iterator

from coeval.model.gene_tree import GeneTree
from coeval.model.placement import lca_map
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree
from coeval.solver.forest import Forest
from coeval.solver.graphs import DisjointSets
from coeval.solver.precedence import partings, predecessors


def least_resolved(
    tree: GeneTree, forest: Forest, solution: SpeciesTree, low: list[int], arbitrary: set[int]
) -> SpeciesTree:
    """Contract edges of a solution, the ``arbitrary`` ones first, until none can be."""
    contracted = set(arbitrary)
    doubtful = _doubtful_edges(forest, solution, low, arbitrary)
    if doubtful:
        moments = _Moments(tree, forest, solution, low)
        for x in sorted(arbitrary):
            moments.contract(x)
        # Contraction only adds constraints, so an edge that is needed stays needed.
        for x in doubtful:
            if moments.can_contract(x):
                moments.contract(x)
                contracted.add(x)
    return solution.contract(contracted)


def all_solutions(
    tree: GeneTree,
    forest: Forest,
    solution: SpeciesTree,
    given: SpeciesTree | None,
    accept: Callable[[SpeciesTree], bool],
) -> Iterator[SpeciesTree]:
    """Every binary solution that refines the given tree, once each, starting from one."""
    bit = forest.bit_of
    fixed = set(given.clade_masks(bit)) if given else set()
    solution = solution.undated()
    seen = {frozenset(solution.clade_masks(bit))}
    queue = deque([solution])
    yield solution
    while queue:
        current = queue.popleft()
        clade, low = current.clade_masks(bit), lca_map(tree, current)
        clades = frozenset(clade)
        moments = _Moments(tree, forest, current, low)
        for x in _doubtful_edges(forest, current, low, set()):
            if clade[x] in fixed or not moments.can_contract(x):
                continue
            uncle = clade[current.parent[x]] ^ clade[x]
            for lifted in current.children[x]:
                key = clades ^ {clade[x], clade[x] ^ clade[lifted] | uncle}
                if key not in seen:
                    seen.add(key)
                    if accept(neighbour := nni(current, lifted)):
                        queue.append(neighbour)
                        yield neighbour


def nni(tree: SpeciesTree, lifted: int) -> SpeciesTree:
    """The binary tree after the NNI that swaps a vertex with its parent's sibling."""
    x = tree.parent[lifted]
    above = tree.parent[x]
    uncle = next(y for y in tree.children[above] if y != x)
    children = list(tree.children)
    children[x] = [uncle if y == lifted else y for y in children[x]]
    children[above] = [lifted if y == uncle else y for y in children[above]]
    order, parent = renumber(children)
    return SpeciesTree(parent, [tree.name[y] for y in order])


def _doubtful_edges(
    forest: Forest, solution: SpeciesTree, low: list[int], contracted: set[int]
) -> list[int]:
    """The inner edges not yet contracted, less those that rule 4 or 5 directly requires."""
    parent = solution.parent
    image = list(range(len(parent)))
    for x in sorted(contracted):
        image[x] = image[parent[x]]
    needed = {
        image[low[v]]
        for x, v in partings(forest, solution, low)
        if image[parent[image[low[v]]]] == image[x]
    }
    return sorted(solution.inner - needed - contracted - {0})


class _Moments:
    """The graph of what must come before what, under contraction of species edges."""

    def __init__(
        self, tree: GeneTree, forest: Forest, solution: SpeciesTree, low: list[int]
    ) -> None:
        self._before = predecessors(tree, forest, solution, low)
        self._parent = solution.parent
        self._merged = DisjointSets()

    def can_contract(self, x: int) -> bool:
        above = self._merged.find(self._parent[x])
        seen: set[int] = set()
        queue = deque(self._before[x])
        while queue:
            moment = self._merged.find(queue.popleft())
            if moment == above:
                return False
            if moment not in seen:
                seen.add(moment)
                queue += self._before[moment]
                if 0 < moment < len(self._parent):
                    queue.append(self._parent[moment])
        return True

    def contract(self, x: int) -> None:
        above = self._merged.find(self._parent[x])
        self._merged.merge(x, into=above)
        self._before[above] += self._before[x]
