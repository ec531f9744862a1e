"""The speciations and losses that a history leaves unsaid."""

from collections import Counter
from functools import cached_property

from coeval.model.gene_tree import LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.placement import lca_map
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree

_NOTHING = -1
"""The event of a vertex that is not counted."""


class Unwritten:
    """Finds the speciations that the edges of a history pass, and the losses at them."""

    def __init__(self, tree: GeneTree, places: Places, on: SpeciesTree) -> None:
        self._tree, self._places, self._on = tree, places, on
        self._entered: dict[int, int] = {}
        self._forgotten: set[int] = set()

    def complete(self, events: list[tuple[int, int]]) -> None:
        """``events`` has the event and the branch of each vertex, and gets the others."""
        tree, place, arrival = self._tree, self._places.place, self._places.arrival
        above, entered = self._on.parent, self._entered
        split = [False] * len(tree)  # whether the lineage is past the lower end of its branch
        for v, below in enumerate(tree.children):
            if not below or (x := place[v]) == OUTSIDE:
                continue
            event = tree.event[v]
            if event == SPECIATION and len(below) == 2:
                y, z = place[below[0]], place[below[1]]
                plain = y != z and min(y, z) > 0 and above[y] == above[z] == x
                if plain and not split[v] and below[0] not in arrival and below[1] not in arrival:
                    entered[y], entered[z] = entered.get(y, 0) + 1, entered.get(z, 0) + 1
                    continue
            staying = [c for c in below if c not in arrival and place[c] != OUTSIDE]
            parts = event == SPECIATION and any(place[c] != x for c in staying)
            if event == SPECIATION and (split[v] or not parts):
                events[v] = _NOTHING, x
            if event == SPECIATION:
                self._forget_lost_sides(staying, x, events)
            elif event == TRANSFER and not staying and v not in self._forgotten:
                events.append((LOSS, x))
            shared: set[int] = set()
            for c in staying:
                split[c] = place[c] == x and (parts or split[v])
                self._descend(x, place[c], parts or split[v], shared if parts else set(), events)
        for c, start in arrival.items():
            if start != OUTSIDE and place[c] != OUTSIDE:
                self._descend(start, place[c], False, set(), events)
        for x, copies in Counter(x for event, x in events if event == SPECIATION).items():
            for y in self._on.children[x] if x != OUTSIDE else ():
                events += [(LOSS, y)] * (copies - entered.get(y, 0))

    def _descend(
        self, start: int, x: int, parted: bool, seen: set[int], events: list[tuple[int, int]]
    ) -> None:
        """The children of a speciation with many are one lineage for as long as they can be."""
        while x != start:
            self._entered[x] = self._entered.get(x, 0) + 1
            if (x := self._on.parent[x]) in seen:
                return
            seen.add(x)
            if x != start or not parted:
                events.append((SPECIATION, x))

    def _forget_lost_sides(
        self, children: list[int], x: int, events: list[tuple[int, int]]
    ) -> None:
        """A lowest placement has a lost side where its sibling is. The branches that the sibling
        passes imply that loss already."""
        tree = self._tree
        for v in children:
            if self._places.place[v] == x and not self._has_zone[v]:
                while staying := [c for c in tree.children[v] if not tree.transferred[c]]:
                    v = staying[0]
                self._forgotten.add(v)
                if tree.event[v] == LOSS:
                    events[v] = _NOTHING, x

    @cached_property
    def _has_zone(self) -> list[bool]:
        return [low >= 0 for low in lca_map(self._tree, self._on)]
