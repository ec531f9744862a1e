"""The LCA mapping, which gives a history to a family that has only labels."""

from coeval.model.gene_tree import GeneTree
from coeval.model.history import History
from coeval.model.species_tree import SpeciesTree


def lca_map(tree: GeneTree, species_tree: SpeciesTree) -> list[int]:
    """lca(zone(v)) of each gene node, mu-hat in the paper; -1 where the zone is empty."""
    leaves = [*(species_tree.leaf_of[name] for name in tree.species_names), -1]
    vertical = [-1 if cut else v for v, cut in zip(tree.parent, tree.transferred, strict=True)]
    return species_tree.lcas_below(vertical, [leaves[s] for s in tree.species])


def lowest_placement(tree: GeneTree, species_tree: SpeciesTree) -> History:
    """The history with each node on the branch of lca(zone), or its parent's if that is empty.

    Unlike in recorded places, the children of a speciation may lie on one side of it.
    """
    place = lca_map(tree, species_tree)
    for v in range(1, len(place)):
        if place[v] < 0:
            place[v] = place[tree.parent[v]]
    return History(tree, species_tree, place, {c: place[c] for c in tree.transfer_edges()})
