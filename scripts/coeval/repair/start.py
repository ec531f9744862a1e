"""The history that a repair starts from, on the run's one species tree."""

from dataclasses import dataclass

from coeval.model.family import Family
from coeval.model.gene_tree import GeneTree
from coeval.model.placement import lowest_placement
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree
from coeval.reading.draft import locate


@dataclass(frozen=True)
class Start:
    tree: GeneTree
    places: Places
    is_recorded: bool
    """If not, it is the lowest placement."""


class Starts:
    def __init__(self, order: SpeciesTree) -> None:
        self._order = order
        self._last: tuple[SpeciesTree, list[int] | None] | None = None

    def of(self, family: Family) -> Start | str:
        """Or why the family cannot be repaired."""
        tree, places, on = family.tree, family.places, family.species_tree
        if tree is None:
            return family.note
        if family.given_problem or on is None:
            return family.given_problem or "it came without a species tree; set species_tree"
        if not tree.species_names:
            return "it has no gene"
        if self._last is None or self._last[0] is not on:
            self._last = on, on.same_branches(self._order)
        if (image := self._last[1]) is None:
            return "it came with another species tree than the run's; set species_tree"
        if max(map(len, tree.children)) > 2:
            v = next(v for v, below in enumerate(tree.children) if len(below) > 2)
            where, count = locate(tree.parent, tree.name, v), len(tree.children[v])
            return f"the gene tree has a polytomy: {where} has {count} children; resolve it"
        if places is None:
            return Start(tree, lowest_placement(tree, self._order), False)
        onto = [*image, OUTSIDE]
        arrival = {c: onto[x] for c, x in places.arrival.items()}
        return Start(tree, Places([onto[x] for x in places.place], arrival, places.complete), True)
