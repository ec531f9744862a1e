"""Places for a family that has none, and the way that each transfer takes."""

from coeval.model.gene_tree import GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree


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


def lowest_placement(tree: GeneTree, species_tree: SpeciesTree) -> Places:
    """Each vertex on the branch of lca(zone), and one of empty zone where its parent is.

    Unlike in recorded places, the children of a speciation may lie on one side of it.
    """
    place = lca_map(tree, species_tree)
    for v in range(1, len(place)):
        if place[v] < 0:
            place[v] = place[tree.parent[v]]
    return Places(place, {c: place[c] for c in tree.transfer_edges()}, complete=False)


def departure_of(tree: GeneTree, places: Places, edge: int) -> int:
    """The last vertex on the species tree above a transfer edge, or -1 if there is none."""
    v = tree.parent[edge]
    while v >= 0 and places.place[v] == OUTSIDE:
        v = tree.parent[v]
    return v


def journeys(tree: GeneTree, places: Places) -> dict[int, tuple[int, int]]:
    """The donor and the recipient of each transfer edge that ends on the species tree.

    A gene that comes from outside has for its donor the branch that it was on last, if any.
    """
    found, place, parent = {}, places.place, tree.parent
    for c, recipient in places.arrival.items():
        if recipient != OUTSIDE:
            donor = place[parent[c]]
            if donor == OUTSIDE and (v := departure_of(tree, places, c)) >= 0:
                donor = place[v]
            found[c] = donor, recipient
    return found
