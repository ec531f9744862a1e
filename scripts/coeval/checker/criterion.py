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
    size = len(species_tree)
    node = [low[v] if fixed else size + v for v, fixed in enumerate(embedding.anchored)]
    edges = {(node[above], u) for above, u in zip(tree.parent[1:], node[1:], strict=True)}  # A1
    edges.update(zip(species_tree.parent[1:], range(1, size), strict=True))  # A2
    edges.update([(u, x) for u, x in zip(node, low, strict=True) if u >= size and x >= 0])  # A3
    edges.update([(x, node[v]) for x, v in embedding.later])  # A4, and rule 4

    successors: dict[int, list[int]] = {u: [] for u, _ in edges}
    entering = dict.fromkeys(successors, 0)
    for u, w in edges:
        if w in entering:  # a vertex that no edge leaves is on no cycle
            successors[u].append(w)
            entering[w] += 1
    ordered = [u for u, count in entering.items() if not count]
    for u in ordered:
        for w in successors[u]:
            entering[w] -= 1
            if not entering[w]:
                ordered.append(w)
    if len(ordered) < len(entering):
        raise CheckError("Theorem 2.7: the auxiliary graph A(T,S) has a cycle")
