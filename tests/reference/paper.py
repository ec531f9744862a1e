"""Theorem 2.7 and Algorithm 2 as Lafond and Hellmuth print them, with the triplets listed.

For trees that meet O1 to O3. A species tree is a set of clades.
"""

from collections import defaultdict
from itertools import combinations, permutations

from coeval.model.gene_tree import GENE, SPECIATION
from tests.reference.definition import is_acyclic, lca, zone


def informative_triplets(tree):
    """ab|c as (frozenset((a, b)), c)."""
    found = set()

    def add(together, apart):
        for a, b in combinations(zone(tree, together), 2):
            found.update((frozenset((a, b)), c) for c in zone(tree, apart) - {a, b})

    for v in range(len(tree)):
        if tree.event[v] == SPECIATION:
            for x, y in permutations(tree.children[v], 2):
                add(x, y)
        if tree.transferred[v]:
            add(v, tree.parent[v])
            add(tree.parent[v], v)
    return found


def auxiliary_graph(tree, clades):
    low = [lca(clades, zone(tree, v)) for v in range(len(tree))]
    node = [low[v] if e in (GENE, SPECIATION) else v for v, e in enumerate(tree.event)]
    edges = [(node[tree.parent[v]], node[v]) for v in range(1, len(tree))]  # A1
    for y in clades:  # A2
        if above := [x for x in clades if y < x]:
            edges.append((min(above, key=len), y))
    edges += [(v, low[v]) for v in range(len(tree)) if node[v] == v]  # A3
    for v in tree.transfer_edges():  # A4
        u = tree.parent[v]
        edges.append((lca(clades, low[u] | low[v]), u))
    return edges


def passes_theorem(tree, clades, triplets=None):
    triplets = informative_triplets(tree) if triplets is None else triplets
    displayed = all(c not in lca(clades, ab) for ab, c in triplets)
    return displayed and is_acyclic(auxiliary_graph(tree, clades))


def maximal_topological_sort(tree, clades):
    before = defaultdict(set)
    for a, b in auxiliary_graph(tree, clades):
        before[b].add(a)
    done, waiting = set(), {*clades, *range(len(tree))}
    while ready := {v for v in waiting if before[v] <= done}:
        done |= ready
        waiting -= ready
    return done


def good_split_graph(tree, clades, x, triplets, done):
    edges = {ab for ab, c in triplets if ab <= x and c in x}  # C1

    def clique(v):
        edges.update(map(frozenset, combinations(zone(tree, v) & x, 2)))

    for u, event in enumerate(tree.event):
        if event == SPECIATION and lca(clades, zone(tree, u)) == x:
            for v in tree.children[u]:
                if tree.event[v] == SPECIATION:
                    clique(v)  # C3
        elif event not in (GENE, SPECIATION) and u not in done:
            clique(u)  # C4
            for v in tree.children[u]:
                if tree.event[v] == SPECIATION:
                    clique(v)  # C2
    return edges


def component(start, edges):
    found = {start}
    while joined := [ab for ab in edges if len(ab & found) == 1]:
        found.update(*joined)
    return frozenset(found)


def algorithm_2(tree, last_test=True):
    """The binary tree, or None. ``last_test`` is Algorithm 1's, which Algorithm 2 lacks."""
    triplets = informative_triplets(tree)
    everyone = frozenset(tree.species_names)
    clades = {everyone, *(frozenset([s]) for s in everyone)}
    cherries = [everyone] if len(everyone) > 2 else []
    while cherries:
        done = maximal_topological_sort(tree, clades)
        for x in cherries:
            if all(y in done for y in clades if x < y):
                part = component(min(x), good_split_graph(tree, clades, x, triplets, done))
                if part != x:
                    break
        else:
            return None
        clades |= {part, x - part}
        cherries = [y for y in (*cherries, part, x - part) if y != x and len(y) > 2]
    return clades if not last_test or passes_theorem(tree, clades, triplets) else None
