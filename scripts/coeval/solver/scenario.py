"""Reads the species tree, the time map and the reconciliation map off a finished sweep."""

from coeval.model.gene_tree import GeneTree
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario
from coeval.solver.forest import FREE
from coeval.solver.sweep import Sweep


def species_tree_of(sweep: Sweep) -> tuple[SpeciesTree, list[int]]:
    """The dated binary tree, and the vertex that each of the sweep's nodes became."""
    order, parent = renumber(sweep.node_children)
    image = [0] * len(order)
    for x, node in enumerate(order):
        image[node] = x
    name = [""] * len(order)
    time: list[float] = [sweep.node_time[node] for node in order]
    for species, group in zip(sweep.forest.species, sweep.group_of, strict=True):
        name[image[group.node]] = species
        time[image[group.node]] = sweep.clock + 1
    return SpeciesTree(parent, name, time), image


def lca_map(tree: GeneTree, species_tree: SpeciesTree) -> list[int]:
    """lca(zone(v)) of each gene vertex, mu-hat in the paper; -1 where the zone is empty."""
    leaves = [*(species_tree.leaf_of[name] for name in tree.species_names), -1]
    low = [leaves[s] for s in tree.species]
    lca, parent, transferred = species_tree.lca, tree.parent, tree.transferred
    for v in range(len(low) - 1, 0, -1):
        if low[v] >= 0 and not transferred[v]:
            above = parent[v]
            low[above] = low[v] if low[above] < 0 else lca(low[above], low[v])
    return low


def scenario_of(sweep: Sweep, tree: GeneTree) -> tuple[Scenario, list[int], set[int]]:
    """The scenario of the forest's first tree, its lca map, and the arbitrary species edges."""
    species_tree, image = species_tree_of(sweep)
    assert species_tree.time is not None
    low = lca_map(tree, species_tree)
    kind, date = sweep.forest.kind, species_tree.time
    arbitrary = {image[node] for node in sweep.arbitrary}
    image.append(-1)
    time = [sweep.time[v] if kind[v] == FREE else date[x] for v, x in enumerate(low)]
    place = [image[sweep.place[v]] if kind[v] == FREE else x for v, x in enumerate(low)]
    return Scenario(species_tree, time, place), low, arbitrary
