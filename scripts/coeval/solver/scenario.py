"""Reads the species tree, the time map and the reconciliation map off a finished sweep."""

from coeval.model.gene_tree import GeneTree
from coeval.model.placement import lca_map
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
