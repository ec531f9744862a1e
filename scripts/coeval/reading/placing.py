"""Turns the branches that a file names into ``Places``, with the transfers that they imply."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from coeval.model.gene_tree import LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree
from coeval.reading.draft import locate
from coeval.reading.reading import Reading

UNSET = -2


class Misplaced(Exception):
    """The places are not those of a history on this species tree."""


@dataclass(frozen=True)
class Written:
    """Places by the names of branches, as a file has them. None stands for outside."""

    place: Sequence[str | None]
    """Of each vertex. A gene needs none, and that of a loss may be blank."""
    arrival: Mapping[int, str | None]
    """By the lower end of a transfer edge. A missing one is that vertex's place."""
    complete: bool = True
    """As in ``Places``."""
    implies: bool = False
    """Whether the format can drop a transfer, so that a jump between places stands for one."""


def with_places(reading: Reading, written: Written, tree: SpeciesTree | None) -> Reading:
    """The reading with its places, or with a note on why the tool's own tree does not take them."""
    if tree is None or not tree.leaf_of.keys() >= set(reading.tree.species_names):
        return reading
    try:
        genes, places = settle(reading.tree, written, tree)
    except Misplaced as fault:
        if tree is not reading.stored or not str(fault):
            return reading  # the user's tree need not have the tool's names or shape
        note = f"the recorded places are not used, since {fault}"
        return replace(reading, note="; ".join(filter(None, (reading.note, note))))
    return replace(reading, tree=genes, places=places, placed_on=tree)


def settle(genes: GeneTree, written: Written, tree: SpeciesTree) -> tuple[GeneTree, Places]:
    place, arrival = _numbered(genes, written, tree)
    if _is_plain(genes, tree, place, arrival):
        return genes, Places(place, arrival, written.complete)
    steps = _Steps(genes, tree, place, arrival, written.implies)
    if not steps.departures and not steps.jumps:
        return genes, Places(place, arrival, written.complete)
    return steps.spelled_out(written.complete)


def _numbered(
    genes: GeneTree, written: Written, tree: SpeciesTree
) -> tuple[list[int], dict[int, int]]:
    number = tree.branch_of
    leaves = [tree.leaf_of[name] for name in genes.species_names]
    place = [
        leaves[s] if s >= 0 else number.get(name, UNSET)
        for s, name in zip(genes.species, written.place, strict=True)
    ]
    if UNSET in place:
        for v, x in enumerate(place):
            if x == UNSET and (genes.event[v] != LOSS or not v):
                raise _unknown(written.place[v])
    arrival = {}
    for c in genes.transfer_edges():
        name = written.arrival.get(c, "")
        arrival[c] = place[c] if name == "" else number.get(name, UNSET)
        if arrival[c] == UNSET:
            raise _unknown(name)
    return place, arrival


def _is_plain(
    genes: GeneTree, tree: SpeciesTree, place: list[int], arrival: dict[int, int]
) -> bool:
    """The usual history, in which ``_Steps`` would find nothing to add or refuse.

    If so, each loss that has no place gets the one that it would get there.
    """
    event, end, parted, lost = genes.event, tree.end, [], []
    if OUTSIDE in place or any(event[genes.parent[c]] != TRANSFER for c in arrival):
        return False
    for v, u in enumerate(genes.parent[1:], 1):
        x, y = place[u], place[v]
        if event[u] != SPECIATION:
            if v in arrival:
                x = arrival[v]
            if y == UNSET:
                lost.append((v, y := x))
            if not 0 <= x <= y < end[x]:
                return False
        elif v != u + 1:
            z = place[u + 1]
            if z == UNSET and x < y < end[x] == end[min(end[x + 1], len(end) - 1)] > end[x + 1]:
                z = x + 1 if y >= end[x + 1] else end[x + 1]
                lost.append((u + 1, z))
            if y > z:
                y, z = z, y
            if not x < y < z < end[x] or not y < end[x + 1] <= z:
                return False
            parted.append(u)
    if not len(parted) == len(set(parted)) == event.count(SPECIATION):
        return False
    for v, x in lost:
        place[v] = x
    return True


def _unknown(name: str | None) -> Misplaced:
    return Misplaced(f"the species tree has no one branch named '{name}'" if name else "")


class _Steps:
    """Follows each edge from the branch that it starts on, and notes what the file left out."""

    def __init__(
        self,
        genes: GeneTree,
        tree: SpeciesTree,
        place: list[int],
        arrival: dict[int, int],
        implies: bool,
    ) -> None:
        self.genes, self.tree, self.place, self.arrival = genes, tree, place, arrival
        self.departures: dict[int, int] = {}
        """Edges that leave a branch below a vertex that is no transfer, with that branch."""
        self.jumps: dict[int, int] = {}
        """Edges whose lower end is not below the branch that they are on, with that branch."""
        event, end = genes.event, tree.end
        for v, below in enumerate(genes.children):
            if not below:
                continue
            x = place[v]
            if event[v] != SPECIATION or x == OUTSIDE:
                starts = [(c, x) for c in below]
            elif len(below) == 2 and self._plainly_parts(x, *below):
                continue
            else:
                starts = self._sides(v)
            for c, start in starts:
                y = place[c]
                if start != OUTSIDE and event[v] != TRANSFER and (c in arrival or y == OUTSIDE):
                    self.departures[c] = start
                start = arrival.get(c, start)
                if y == OUTSIDE or 0 <= start <= y < end[start]:
                    continue
                if event[c] == LOSS:
                    place[c] = start  # tools are careless about the branch of a loss
                elif implies and start != OUTSIDE:
                    self.jumps[c] = start
                else:
                    raise Misplaced(f"{self._where(c)} does not lie below the event before it")

    def _plainly_parts(self, x: int, a: int, b: int) -> bool:
        if a in self.arrival or b in self.arrival:
            return False
        y, z, end = self.place[a], self.place[b], self.tree.end
        if y > z:
            y, z = z, y
        return x < y < end[x + 1 if y < end[x] else x] <= z < end[x]

    def _sides(self, v: int) -> list[tuple[int, int]]:
        """The daughter branch that each child of a speciation starts on."""
        tree, place, event = self.tree, self.place, self.genes.event
        x, below = place[v], self.genes.children[v]
        free, side = list(tree.children[x]), {}
        if len(free) > 2 and any(place[c] == x and c not in self.arrival for c in below):
            raise Misplaced("")  # the tool resolved a polytomy, and its order is not written
        if len(below) > len(free):
            raise Misplaced(f"{self._where(v)} is a speciation with too few species to go to")
        for c in sorted(below, key=lambda c: event[c] == LOSS):
            for y in free if c not in self.arrival else ():
                if tree.contains(y, place[c]):
                    side[c] = y
                    free.remove(y)
                    break
        return [(c, side[c] if c in side else free.pop(0)) for c in below]

    def _where(self, v: int) -> str:
        return locate(self.genes.parent, self.genes.name, v)

    def spelled_out(self, complete: bool) -> tuple[GeneTree, Places]:
        """The tree with a transfer vertex for each departure, and a lost copy too for each jump."""
        genes, arrival, image = self.genes, {}, {-1: -1}
        rows: list[tuple[Any, ...]] = []

        def add(above: int, event: int, x: int, came: int | None, old: int = -1) -> int:
            if came is not None:
                arrival[len(rows)] = came
            name, species = ("", -1) if old < 0 else (genes.name[old], genes.species[old])
            rows.append((above, event, came is not None, name, species, x))
            return len(rows) - 1

        for v, x in enumerate(self.place):
            above, came = image[genes.parent[v]], self.arrival.get(v)
            if v in self.departures:
                above = add(above, TRANSFER, self.departures[v], None)
            if v in self.jumps:
                above, came = add(above, TRANSFER, self.jumps[v], came), x
                add(above, LOSS, self.jumps[v], None)
            image[v] = add(above, genes.event[v], x, came, v)
        parent, event, transferred, name, species, place = map(list, zip(*rows, strict=True))
        spelled = GeneTree(parent, event, transferred, name, species, genes.species_names)
        return spelled, Places(place, arrival, complete)


def carry(
    genes: GeneTree, places: Places, source: SpeciesTree, image: Sequence[int], target: SpeciesTree
) -> tuple[GeneTree, Places]:
    """The same history on a tree that has each branch of ``source`` at ``image``, or outside.

    A speciation of which the target keeps one side is a departure into an unsampled lineage.
    """
    onto = [*image, OUTSIDE]
    place = [onto[x] for x in places.place]
    arrival = {c: onto[x] for c, x in places.arrival.items()}
    if len(source) != len(target):
        event = genes.event.copy()
        for v, x in enumerate(places.place):
            passing = x != OUTSIDE and any(onto[y] == onto[x] for y in source.children[x])
            if event[v] == SPECIATION and passing and onto[x] != OUTSIDE:
                event[v] = TRANSFER
        genes = replace(genes, event=event)
        steps = _Steps(genes, target, place, arrival, implies=False)
        if steps.departures:
            return steps.spelled_out(places.complete)
    return genes, Places(place, arrival, places.complete)
