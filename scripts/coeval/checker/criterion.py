"""Theorem 2.7: the triplets are displayed and the auxiliary graph A(T,S) is acyclic."""

from coeval.checker.embedding import Embedding
from coeval.errors import CheckError


def check_criterion(embedding: Embedding) -> None:
    """Test that a species tree of any degree has a scenario as it stands.

    To A1 to A4 come the edges of rule 4, which the theorem lacks (axiom M2.iv at a speciation
    with three or more children). More edges can only add cycles, so a tree that passes here
    passes the theorem as printed.
    """
    tree, species_tree, low = embedding.tree, embedding.species_tree, embedding.low
    size, above, end = len(species_tree), species_tree.parent, species_tree.end
    # Leaves of either tree are on no cycle, nor does a cycle need an edge that A2 implies.
    later: dict[int, list[int]] = {x: [] for x in species_tree.inner}
    for x in later:
        if x:
            later[above[x]].append(x)  # A2
    node: dict[int, int] = {}  # of each inner gene vertex
    anchored, parent = embedding.anchored, tree.parent
    for v in sorted(tree.inner):
        if anchored[v]:
            u = node[v] = low[v]
        else:
            u = node[v] = size + v
            later[u] = [low[v]] if low[v] in later else []  # A3
        if v and not ((before := node[parent[v]]) < u < size and u < end[before]):
            later[before].append(u)  # A1
    for x, v in embedding.later:
        if v in node:
            later[x].append(node[v])  # A4, and rule 4
    if not _is_acyclic(later):
        raise CheckError("Theorem 2.7: the auxiliary graph A(T,S) has a cycle")


def _is_acyclic(later: dict[int, list[int]]) -> bool:
    """Kahn's algorithm. That of graphlib is several times slower, and each family comes here."""
    entering = [0] * (max(later, default=0) + 1)
    for nodes in later.values():
        for w in nodes:
            entering[w] += 1
    ordered = [u for u in later if not entering[u]]
    for u in ordered:
        for w in later[u]:
            entering[w] -= 1
            if not entering[w]:
                ordered.append(w)
    return len(ordered) == len(later)
