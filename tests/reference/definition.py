"""Rules 1 to 5 read literally, on species trees that are sets of clades. Slow on purpose."""

from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import combinations, permutations

from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER


@cache
def binary_trees(names):
    """Every binary tree on a frozenset of species."""
    if len(names) == 1:
        return [frozenset([names])]
    first, *rest = sorted(names)
    return [
        left | right | {names}
        for size in range(len(rest))
        for extra in combinations(rest, size)
        for left in binary_trees(frozenset([first, *extra]))
        for right in binary_trees(names - {first, *extra})
    ]


def lca(clades, zone):
    return min((clade for clade in clades if zone <= clade), key=len)


def zone(tree, v):
    if tree.event[v] == GENE:
        return frozenset([tree.species_names[tree.species[v]]])
    return frozenset().union(*(zone(tree, c) for c in tree.children[v] if not tree.transferred[c]))


def sides(tree, v):
    if tree.event[v] != SPECIATION:
        return []
    return [c for c in tree.children[v] if not tree.transferred[c] and zone(tree, c)]


def separations(tree, transfers, cut=()):
    """Rules 4 and 5: (a zone, another zone, the vertex that comes after they part)."""
    for v in range(len(tree)):
        for a, b in permutations(sides(tree, v), 2):
            yield zone(tree, a), zone(tree, b), a
        if transfers == "direct" and tree.event[v] == TRANSFER and zone(tree, v):
            for c in tree.children[v]:
                if tree.transferred[c] and zone(tree, c) and c not in cut:
                    yield zone(tree, v), zone(tree, c), v


def displays(tree, clades, transfers, cut=()):
    pairs = separations(tree, transfers, cut)
    return all(lca(clades, a).isdisjoint(lca(clades, b)) for a, b, _ in pairs)


def has_scenario(tree, clades, transfers, cut=(), order=()):
    """``order`` lists pairs of clades, the older first."""
    if not displays(tree, clades, transfers, cut):
        return False

    def moment(v):
        anchored = tree.event[v] == GENE or len(sides(tree, v)) >= 2
        return lca(clades, zone(tree, v)) if anchored else v

    earlier = [(a, b) for a in clades for b in clades if b < a] + list(order)
    for v in range(len(tree)):
        if v and v not in cut:
            earlier.append((moment(tree.parent[v]), moment(v)))
        if moment(v) == v and zone(tree, v):
            earlier.append((v, lca(clades, zone(tree, v))))
    earlier += [(lca(clades, a | b), moment(v)) for a, b, v in separations(tree, transfers, cut)]
    return is_acyclic(earlier)


def is_acyclic(edges):
    sorter = TopologicalSorter()
    for a, b in edges:
        sorter.add(b, a)
    try:
        sorter.prepare()
    except CycleError:
        return False
    return True


def candidates(tree, given=()):
    return [s for s in binary_trees(frozenset(tree.species_names)) if s >= set(given)]


def solutions(tree, transfers, given=(), cut=()):
    return [s for s in candidates(tree, given) if has_scenario(tree, s, transfers, cut)]


def status(tree, transfers, given=()):
    if not tree.species_names:
        return "empty"
    if any(a & b for a, b, _ in separations(tree, transfers)):
        return "label_conflict"
    shaped = [s for s in candidates(tree, given) if displays(tree, s, transfers)]
    if not shaped:
        return "triplet_conflict"
    return "feasible" if any(has_scenario(tree, s, transfers) for s in shaped) else "time_conflict"


def orders(clades):
    """Every order of the speciations in which ancestors come first."""
    inner = [clade for clade in clades if len(clade) > 1]
    return [p for p in permutations(inner) if not any(a < b for a, b in combinations(p, 2))]
