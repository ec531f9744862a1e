"""A literal search for a map that meets M1 to M3, B1 and B2, for trees that meet O1 to O3."""

from itertools import combinations, product

from coeval.model.gene_tree import GENE, SPECIATION
from tests.reference.definition import is_acyclic, lca, zone


def has_map(tree, clades):
    """A place is (clade, on_edge): the species vertex, or the edge above it."""
    fixed = [event in (GENE, SPECIATION) for event in tree.event]
    choices = [
        [(lca(clades, zone(tree, v)), False)]  # M1, M2.i
        if fixed[v]
        else [(clade, True) for clade in clades if clade & zone(tree, v)]  # M2.ii; M3 bars others
        for v in range(len(tree))
    ]
    return any(
        _reconciles(tree, mu, fixed) and _can_be_timed(tree, mu, fixed, clades)
        for mu in product(*choices)
    )


def _at_or_below(p, q):
    return p[0] < q[0] or (p[0] == q[0] and p[1] <= q[1])


def _incomparable(p, q):
    return not _at_or_below(p, q) and not _at_or_below(q, p)


def _reconciles(tree, mu, fixed):
    for x in range(len(tree)):
        if tree.transferred[x] and not _incomparable(mu[tree.parent[x]], mu[x]):  # M2.iii
            return False
        if tree.event[x] == SPECIATION and not all(  # M2.iv
            _incomparable(mu[u], mu[v]) for u, v in combinations(tree.children[x], 2)
        ):
            return False
        y = x
        while y and not tree.transferred[y]:  # M3
            y = tree.parent[y]
            if not _at_or_below(mu[x], mu[y]) or ((fixed[x] or fixed[y]) and mu[x] == mu[y]):
                return False
    return True


def _can_be_timed(tree, mu, fixed, clades):
    moment = [mu[v][0] if fixed[v] else v for v in range(len(tree))]  # B1
    earlier = [(a, b) for a in clades for b in clades if b < a]
    earlier += [(moment[tree.parent[v]], moment[v]) for v in range(1, len(tree))]
    for v in range(len(tree)):
        if not fixed[v]:  # B2
            earlier.append((v, mu[v][0]))
            earlier += [(above, v) for above in clades if mu[v][0] < above]
    return is_acyclic(earlier)
