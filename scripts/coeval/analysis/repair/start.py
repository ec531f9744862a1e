"""The history that a repair starts from, on the run's one species tree."""

from coeval.model.family import FamilyTree
from coeval.model.history import History
from coeval.model.placement import lowest_placement
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree


class StartingHistories:
    """Brings the families of a run onto the species tree that has the run's order."""

    def __init__(self, order: SpeciesTree) -> None:
        self._order = order

    def of(self, family: FamilyTree) -> History | str:
        """The recorded history, or else the lowest placement, or why it cannot be repaired."""
        tree, on = family.tree, family.species_tree
        if tree is None:
            return family.note
        if family.given_problem or on is None:
            return family.given_problem or "it came without a species tree; set species_tree"
        if not tree.species_names:
            return "it has no gene"
        if (image := on.same_branches(self._order)) is None:
            return "it came with another species tree than the run's; set species_tree"
        if max(map(len, tree.children)) > 2:
            v = next(v for v, below in enumerate(tree.children) if len(below) > 2)
            where, count = locate(tree.parent, tree.name, v), len(tree.children[v])
            return f"the gene tree has a polytomy: {where} has {count} children; resolve it"
        if family.history is None:
            return lowest_placement(tree, self._order)
        moved = family.history.unpruned().moved_to(self._order, image)
        return moved.pruned() if family.history.whole else moved
