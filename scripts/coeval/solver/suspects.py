"""Transfer edges whose cutting makes a family feasible, with none to spare."""

from collections.abc import Iterable

from coeval.model.gene_tree import GeneTree
from coeval.model.verdict import Fact, Reason
from coeval.solver.forest import Forest
from coeval.solver.proof import label_conflicts
from coeval.solver.sweep import Sweep

# A giant family with thousands of independent conflicts would take hours. The search gives up
# once it has passed both bounds.
MAX_SWEEPS = 64
MAX_VERTICES_SWEPT = 10_000_000


def find_suspects(tree: GeneTree, forest: Forest, proof: Iterable[Fact]) -> tuple[int, ...] | None:
    """Empty if cutting every transfer edge would not help; None if the search gave up."""
    certain = set()
    for fact in label_conflicts(forest):
        if fact.reason == Reason.SPECIATION or fact.child is None:
            return ()
        certain.add(fact.child)

    def helps(edges: set[int]) -> bool:
        return Sweep(forest.cut(edges)).run()

    if certain and helps(certain):
        return tuple(sorted(certain))
    named = edges_of(tree, proof)
    if not named:
        return ()
    cut = certain | named
    if cut == certain or not helps(cut):
        tried, cut = cut, set(forest.donor)
        if cut == tried or not helps(cut):
            return ()

    # Restore whole blocks of edges where possible. Cutting less never helps, so an edge that
    # could not be restored at its turn cannot be restored later.
    blocks = _halves(sorted(cut - certain))
    sweeps = max(MAX_SWEEPS, MAX_VERTICES_SWEPT // len(forest))
    while blocks:
        if not (sweeps := sweeps - 1):
            return None
        block = blocks.pop()
        rest = cut.difference(block)
        if rest != certain and helps(rest):
            cut = rest
        else:
            blocks += _halves(block)
    return tuple(sorted(cut))


def edges_of(tree: GeneTree, proof: Iterable[Fact]) -> set[int]:
    """The transfer edges that a proof rests on. One of them has to go."""
    passed = set()
    for fact in proof:
        if fact.holder is None or fact.vertex is None or fact.child is None:
            continue
        passed.add(fact.child)
        v = fact.holder
        while v > fact.vertex:
            passed.add(v)
            v = tree.parent[v]
    return {v for v in passed if tree.transferred[v]}


def _halves(edges: list[int]) -> list[list[int]]:
    middle = len(edges) // 2
    return [edges[:middle], edges[middle:]] if middle else []
