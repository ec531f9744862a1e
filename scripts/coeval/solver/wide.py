"""Rule 4 at a speciation with three or more sides, without waiting on every pair of them."""

from collections.abc import Hashable, Sequence

from coeval.solver.forest import Forest


class WideSpeciations:
    """The sides of each such speciation that still share a group. A side left alone is ready."""

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self.members: dict[tuple[int, Hashable], dict[int, None]] = {}
        """By speciation and group."""
        self.unsplit: dict[int, list[int]] = {}
        """The other children of each speciation whose zone is still whole."""
        self._watchers: dict[int, list[tuple[int, int]]] = {}

    def open(self, speciation: int, group: Hashable) -> None:
        sides = dict.fromkeys(self._forest.sides[speciation])
        self.members[speciation, group] = sides
        self.unsplit[speciation] = [c for c in self._forest.children[speciation] if c not in sides]
        for side in sides:
            species = self._forest.zone[side].bit_length() - 1
            self._watchers.setdefault(species, []).append((speciation, side))

    def scatter(self, moved: list[int], old: Hashable, group_of: Sequence[Hashable]) -> list[int]:
        """Follow species out of the group ``old``, and return the vertices that become ready."""
        touched: dict[tuple[int, Hashable], None] = {}
        for s in moved:
            watchers = self._watchers.pop(s, ())
            for speciation, side in watchers:
                if side in self.members.get((speciation, old), ()):
                    del self.members[speciation, old][side]
                    self.members.setdefault((speciation, group_of[s]), {})[side] = None
                    self._watchers.setdefault(s, []).append((speciation, side))
                    touched[speciation, old] = touched[speciation, group_of[s]] = None
        ready = []
        for key in touched:
            speciation, together = key[0], self.members[key]
            if 0 < len(together) < len(self._forest.sides[speciation]):
                ready += self.unsplit.pop(speciation, [])
            if len(together) < 2:
                ready += self.members.pop(key)
        return ready
