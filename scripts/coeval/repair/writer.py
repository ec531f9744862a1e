"""Writes a history down as a binary gene tree with places, with a vertex for each loss."""

from collections.abc import Collection
from itertools import pairwise

from coeval.model.gene_tree import LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree
from coeval.repair.skeleton import Skeleton, heirs

STEM = -1
"""Among the unpriced parts, the steps above the first split. A lost lineage is its first vertex."""


class Writer:
    """Vertices must be added in preorder."""

    def __init__(self, tree: GeneTree, places: Places, on: SpeciesTree) -> None:
        self._tree, self._places, self._on = tree, places, on
        self._rows: list[tuple[int, int, int, str, int]] = []
        self._arrival: dict[int, int] = {}
        self._handed_down: int | None = None
        """The arrival of a vertex that was left out, which goes to its child."""

    def finish(self) -> tuple[GeneTree, Places]:
        parent, event, place, name, species = map(list, zip(*self._rows, strict=True))
        moved = [False] * len(parent)
        for c in self._arrival:
            moved[c] = True
        tree = GeneTree(parent, event, moved, name, species, self._tree.species_names)
        return tree, Places(place, self._arrival)

    def add(
        self, above: int, event: int, x: int, arrival: int | None, spell: bool, old: int = -1
    ) -> int:
        """``spell`` first adds the speciations that the edge passes, each with its loss."""
        rows, on = self._rows, self._on
        if arrival is None:
            arrival, self._handed_down = self._handed_down, None
        if spell and above >= 0 and x != OUTSIDE:
            start = rows[above][2] if arrival is None else arrival
            if arrival is None and rows[above][1] == SPECIATION and start != OUTSIDE:
                start = self._towards(start, x)
            while start not in (x, OUTSIDE):
                above, arrival = self.add(above, SPECIATION, start, arrival, False), None
                side = self._towards(start, x)
                rows.append((above, LOSS, sum(on.children[start]) - side, "", -1))
                start = side
        if arrival is not None and above >= 0:
            self._arrival[len(rows)] = arrival
        about = ("", -1) if old < 0 else (self._tree.name[old], self._tree.species[old])
        rows.append((above, event, x, *about))
        return len(rows) - 1

    def _towards(self, split: int, x: int) -> int:
        first, second = self._on.children[split]
        return first if x < second else second

    def copy(self, above: int, v: int, only: int = -1) -> int:
        """Adds a vertex as recorded. With ``only``, its other child is a plain loss.

        A copy or transfer that leaves only the staying child is no event, and is left out.
        """
        tree, (place, arrival) = self._tree, (self._places.place, self._places.arrival)
        x, below = place[v], tree.children[v]
        c = below[0] if len(below) == 1 else only
        stays = c >= 0 and c not in arrival and place[c] != OUTSIDE
        if stays and tree.event[v] != SPECIATION:
            self._handed_down = arrival.get(v, self._handed_down)
            return above
        new = self.add(above, tree.event[v], x, arrival.get(v), not self._places.complete, v)
        if c >= 0:
            if tree.event[v] == SPECIATION and x != OUTSIDE:
                x = sum(self._on.children[x]) - self._towards(x, place[c])
            self._rows.append((new, LOSS, x, "", -1))
        return new

    def copy_subtree(self, above: int, root: int) -> None:
        tree = self._tree
        image = {tree.parent[root]: above}
        for v in range(root, tree.end[root]):
            image[v] = self.copy(image[tree.parent[v]], v)


def as_recorded(tree: GeneTree, places: Places, on: SpeciesTree) -> tuple[GeneTree, Places]:
    writer = Writer(tree, places, on)
    writer.copy_subtree(-1, 0)
    return writer.finish()


class Rebuilder:
    """Writes a repaired skeleton. Edges that are as recorded keep their recorded vertices."""

    def __init__(
        self,
        tree: GeneTree,
        places: Places,
        on: SpeciesTree,
        new: Skeleton,
        copied: list[bool],
    ) -> None:
        """``copied`` says which edges to take from ``places``; the first stands for the stem."""
        self._tree, self._places, self._on, self._new = tree, places, on, new
        self._heirs = count = heirs(tree)
        self._chains: dict[int, list[int]] = {}
        self.doubtful: list[int] = []
        """The unpriced parts that hold a transfer, and so may not fit."""
        self.lost: list[int] = []
        """Those that cannot stay."""
        for i, v in enumerate(new.vertex):
            chain = [v]
            while (u := tree.parent[chain[-1]]) >= 0 and count[u] == 1:
                chain.append(u)
            stays = copied[i] and all(places.place[u] != OUTSIDE for u in chain)
            if stays:
                self._chains[i] = chain[::-1]
            if not i and len(chain) > 1:
                (self.doubtful if stays else self.lost).append(STEM)
            for side in (c for u in chain[1:] for c in tree.children[u] if not count[c]):
                span = slice(side, tree.end[side])
                if OUTSIDE in places.place[span]:
                    self.lost.append(side)
                elif True in tree.transferred[span]:
                    (self.doubtful if stays else self.lost).append(side)

    def build(self, without: Collection[int]) -> tuple[GeneTree, Places]:
        new, writer = self._new, Writer(self._tree, self._places, self._on)
        image, without = {-1: -1}, {*without, *self.lost}
        for i, v in enumerate(new.vertex):
            above, arrival, spell = image[new.parent[i]], None, True
            if i in self._chains and (i or STEM not in without):
                if len(chain := self._chains[i]) > 1:
                    above = self._copy_chain(writer, above, chain, without)
                arrival, spell = self._places.arrival.get(v), not self._places.complete
            else:
                for number, (donor, recipient) in enumerate(new.hops[i]):
                    if number or not new.moved[i]:
                        above = writer.add(above, TRANSFER, donor, arrival, True)
                        writer.add(above, LOSS, donor, None, False)
                    arrival = recipient
            image[i] = writer.add(above, new.event[i], new.branch[i], arrival, spell, v)
        return writer.finish()

    def _copy_chain(self, writer: Writer, above: int, chain: list[int], without: set[int]) -> int:
        tree = self._tree
        for u, c in pairwise(chain):
            sides = [side for side in tree.children[u] if side != c]
            if without.isdisjoint(sides):
                above = writer.copy(above, u)
                for side in sides:
                    writer.copy_subtree(above, side)
            else:
                above = writer.copy(above, u, only=c)
        return above
