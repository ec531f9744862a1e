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
    successors: list[list[int]] = [[] for _ in range(size + len(tree))]
    entering = [0] * len(successors)

    edges = [(node[above], node[v]) for v, above in enumerate(tree.parent) if v]  # A1
    edges += [(above, x) for x, above in enumerate(species_tree.parent) if x]  # A2
    edges += [(u, low[v]) for v, u in enumerate(node) if u >= size and low[v] >= 0]  # A3
    edges += [(x, node[v]) for x, v in embedding.later]  # A4, and rule 4
    for u, w in edges:
        successors[u].append(w)
        entering[w] += 1

    ordered = [u for u, count in enumerate(entering) if not count and successors[u]]
    for u in ordered:
        for w in successors[u]:
            entering[w] -= 1
            if not entering[w]:
                ordered.append(w)
    if any(entering):
        raise CheckError("Theorem 2.7: the auxiliary graph A(T,S) has a cycle")
