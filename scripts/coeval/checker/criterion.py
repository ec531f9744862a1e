"""Theorem 2.7: the triplets are displayed and the auxiliary graph A(T,S) is acyclic."""

from collections import Counter
from itertools import chain

from coeval.checker.embedding import Embedding
from coeval.errors import CheckError


def check_criterion(embedding: Embedding) -> None:
    """Test that a species tree of any degree has a scenario as it stands.

    To A1 to A4 come the edges of rule 4, which the theorem lacks (axiom M2.iv at a speciation
    with three or more children). More edges can only add cycles, so a tree that passes here
    passes the theorem as printed.
    """
    tree, species_tree, low = embedding.tree, embedding.species_tree, embedding.low
    size, end = len(species_tree), species_tree.end
    # Leaves of either tree are on no cycle, nor does a cycle need an edge that A2 implies.
    node = {v: low[v] if embedding.anchored[v] else size + v for v in set(tree.parent[1:])}
    later: dict[int, list[int]] = {u: [] for u in (*species_tree.speciations, *node.values())}
    for x in species_tree.speciations:
        if x:
            later[species_tree.parent[x]].append(x)  # A2
    for v, u in node.items():
        if v and not ((above := node[tree.parent[v]]) < u < size and u < end[above]):
            later[above].append(u)  # A1
        if u >= size and low[v] in later:
            later[u].append(low[v])  # A3
    for x, v in embedding.later:
        if v in node:
            later[x].append(node[v])  # A4, and rule 4
    if not _is_acyclic(later):
        raise CheckError("Theorem 2.7: the auxiliary graph A(T,S) has a cycle")


def _is_acyclic(later: dict[int, list[int]]) -> bool:
    """Kahn's algorithm. That of graphlib is several times slower, and each family comes here."""
    entering = Counter(chain.from_iterable(later.values()))
    ordered = [u for u in later if u not in entering]
    for u in ordered:
        for w in later[u]:
            entering[w] -= 1
            if not entering[w]:
                ordered.append(w)
    return len(ordered) == len(later)
