"""Orthology by its definition, and the fewest changes by trying every graph."""

from itertools import combinations, permutations

from coeval.model.gene_tree import SPECIATION


def orthologs(parent, event, leaves):
    """The pairs of genes whose last common ancestor is a speciation. ``leaves`` names vertices."""

    def ancestors(v):
        return [v, *ancestors(parent[v])] if v >= 0 else []

    return {
        frozenset([leaves[a], leaves[b]])
        for a, b in combinations(leaves, 2)
        if event[max(set(ancestors(a)) & set(ancestors(b)))] == SPECIATION
    }


def is_cograph(genes, calls):
    """No four genes form a path without a shortcut."""
    return not any(
        all(frozenset(pair) in calls for pair in ((a, b), (b, c), (c, d)))
        and not any(frozenset(pair) in calls for pair in ((a, c), (a, d), (b, d)))
        for a, b, c, d in permutations(genes, 4)
    )


def fewest_changes(species, calls):
    """For calls that are all between species."""
    genes = range(len(species))
    pairs = [frozenset([a, b]) for a, b in combinations(genes, 2) if species[a] != species[b]]
    return next(
        count
        for count in range(len(pairs) + 1)
        if any(is_cograph(genes, calls ^ set(flips)) for flips in combinations(pairs, count))
    )
