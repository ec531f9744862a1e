"""Finds a minimal set of transfer edges whose cutting makes a family feasible."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator

from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Fact, Transfers

Test = Callable[[Collection[int]], bool]
"""Whether a tree is feasible with these edges cut. They include all that have a label conflict."""
Tester = Callable[[GeneTree, Transfers, SpeciesTree | None], Test]

# A giant family with thousands of conflicts that span it would take hours. The search gives up
# once it has passed both bounds.
MAX_SWEEPS = 64
MAX_VERTICES_SWEPT = 10_000_000
SMALL, GROWTH = 32, 16
"""The size of the first subtrees that are searched alone, and the factor between sizes."""


def find_suspects(
    tree: GeneTree,
    transfers: Transfers,
    given: SpeciesTree | None,
    proof: Iterable[Fact],
    certain: set[int],
    tester: Tester,
) -> tuple[int, ...] | None:
    """The edges to cut: none if cutting all would not help, and None if the search gave up.

    The ``certain`` edges have a label conflict. Of the others, each is restored if it can be, from
    the last to the first. Cutting less never helps, so none that failed could be restored later.
    """
    helps = tester(tree, transfers, given)
    if certain and helps(certain):
        return tuple(sorted(certain))
    named = edges_of(tree, proof)
    if not named:
        return ()
    cut, known = certain | named, dict[int, int]()
    if cut == certain or not helps(cut):
        tried, cut = cut, set(tree.transfer_edges())
        if cut == tried or not helps(cut):
            return ()
        for known in _in_subtrees(tree, transfers, given, certain, tester):
            if known and helps(certain.union(known)):
                return tuple(sorted(certain.union(known)))
    size = len(tree) + len(given or ())
    found = _restore(helps, cut, certain, known, _sweeps(size), is_infeasible=True)
    return None if found is None else tuple(sorted(found))


def _sweeps(vertices: int) -> int:
    return max(MAX_SWEEPS, MAX_VERTICES_SWEPT // vertices)


def _restore(
    helps: Test,
    cut: set[int],
    certain: set[int],
    known: dict[int, int],
    sweeps: int,
    is_infeasible: bool = False,
) -> set[int] | None:
    """Restores whole blocks of edges where possible, and skips the ``known`` edges.

    Each of those failed in a subtree, whose end it is listed with. So it fails here too, unless a
    later edge of that subtree was restored there and is not here.
    """
    edges = sorted(cut - certain)
    blocks = _halves(edges) if is_infeasible else [edges]
    while blocks:
        if not (sweeps := sweeps - 1):
            return None
        block = blocks.pop()
        rest = cut.difference(c for c in block if c not in known)
        if len(rest) == len(cut) or (not (is_infeasible and rest == certain) and helps(rest)):
            cut = rest
        elif len(block) > 1:
            blocks += _halves(block)
        else:
            known = {c: end for c, end in known.items() if not c < block[0] < end}
    return cut


def _in_subtrees(
    tree: GeneTree,
    transfers: Transfers,
    given: SpeciesTree | None,
    certain: set[int],
    tester: Tester,
) -> Iterator[dict[int, int]]:
    """The suspects of ever larger subtrees, each with the end of its subtree.

    A conflict within a subtree is one of the whole tree, and costs far less to find there.
    """
    edges, most, known = tree.transfer_edges(), SMALL, dict[int, int]()
    while max(4 * most, GROWTH * SMALL) < len(tree):
        smaller, known, root = known, {}, 0
        while root < len(tree):
            if (end := tree.end[root]) - root > most:
                root += 1
                continue
            own = edges[bisect_left(edges, root + 1) : bisect_left(edges, end)]
            if own and (part := tree.subtree(root)).species_names:
                found = _restore(
                    tester(part, transfers, given and given.restrict(part.species_names)),
                    {c - root for c in own},
                    {c - root for c in own if c in certain},
                    {c - root: smaller[c] - root for c in own if c in smaller},
                    _sweeps(len(tree)),
                )
                known |= {c + root: end for c in found or () if c + root not in certain}
            root = end
        yield known
        most *= GROWTH


def edges_of(tree: GeneTree, proof: Iterable[Fact]) -> set[int]:
    """The transfer edges that a proof rests on. At least one of them must be cut."""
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
