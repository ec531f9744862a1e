"""A history: a gene tree with each of its events on a branch of a species tree."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.species_tree import SpeciesTree

OUTSIDE = -1
"""The place of what happened in an unsampled or extinct lineage."""

Route = tuple[int, int]
"""The donor branch and the recipient branch of a transfer."""


@dataclass(frozen=True)
class History:
    """A reconciliation of a gene tree with a species tree. A branch is known by its lower end.

    A speciation or gene is at that end, and any other node on the branch above it. An edge that
    is no transfer goes down the species tree, and the children of a speciation go down different
    sides. Only a transfer node, or one outside, has a child that is transferred or outside.
    """

    tree: GeneTree
    on: SpeciesTree
    place: list[int]
    """The branch of each gene node."""
    arrival: dict[int, int]
    """The branch that received each transfer edge, by its lower end. The child is at or below."""
    complete: bool = False
    """Whether every speciation and loss is known to have a node. See ``completed``."""
    whole: SpeciesTree | None = None
    """The full species tree, if the tool pruned it to the family's species to get ``on``."""

    def departure_of(self, edge: int) -> int:
        """The last node on the species tree above a transfer edge, or -1 if there is none."""
        v = self.tree.parent[edge]
        while v >= 0 and self.place[v] == OUTSIDE:
            v = self.tree.parent[v]
        return v

    def last_branches(self) -> list[int]:
        """The branch of each node, or for one outside the branch that its lineage was last on."""
        last = {-1: 0}
        for v, x in enumerate(self.place):
            last[v] = last[self.tree.parent[v]] if x == OUTSIDE else x
        return [*last.values()][1:]

    def routes(self) -> dict[int, Route]:
        """The route of each transfer edge that ends on the species tree.

        A gene that comes from outside has for its donor the branch that it was on last, if any.
        """
        donors = [*self.place, OUTSIDE]
        return {
            edge: (donors[self.departure_of(edge)], recipient)
            for edge, recipient in self.arrival.items()
            if recipient != OUTSIDE
        }

    def has_every_step(self) -> bool:
        """Whether each event's copies go on in just the branches that it leaves them in."""
        tree, place, daughters = self.tree, self.place, self.on.children
        if any(place[edge] != recipient for edge, recipient in self.arrival.items()):
            return False
        onward: dict[int, list[int]] = {v: [] for v in tree.parent}
        for above, x, transferred in zip(tree.parent, place, tree.transferred, strict=True):
            if not transferred and x != OUTSIDE:
                onward[above].append(x)
        del onward[-1]
        for v, branches in onward.items():
            x, event = place[v], tree.event[v]
            if event == SPECIATION and x != OUTSIDE:
                if branches != daughters[x] and sorted(branches) != daughters[x]:
                    return False
            elif branches != [x] * (0 if x == OUTSIDE else 2 if event == DUPLICATION else 1):
                return False
        return True

    def completed(self) -> "History":
        """The history with a node for each speciation that a copy passes, and for each loss.

        This is the one place where such steps are filled in. A family keeps its history as the
        file has it, because the tables number the nodes of the user's own gene tree.
        """
        if self.complete:
            return self
        if self.has_every_step():
            return replace(self, complete=True)
        return _Filler(self).run()

    def moved_to(self, on: SpeciesTree, image: Sequence[int]) -> "History":
        """The same history on a tree that has each branch at ``image``."""
        onto = [*image, OUTSIDE]
        arrival = {edge: onto[x] for edge, x in self.arrival.items()}
        return replace(self, on=on, place=[onto[x] for x in self.place], arrival=arrival)

    def pruned(self) -> "History":
        """The history on the tree of the family's species alone, if no event is elsewhere.

        A path of merged branches has the name of its lowest, and its events may lie anywhere on it.
        """
        species = self.tree.species_names
        number = {x: i for i, x in enumerate(self.on.spanning(species))}
        if not species or not {*self.place, *self.arrival.values()} <= number.keys():
            return self
        image = [number.get(x, OUTSIDE) for x in range(len(self.on))]
        return replace(self.moved_to(self.on.restrict(species), image), whole=self.on)

    def unpruned(self) -> "History":
        """The history on the whole tree, each event on the lowest branch of its merged path."""
        if self.whole is None:
            return self
        image = self.whole.spanning(self.tree.species_names)
        return replace(self.moved_to(self.whole, image), whole=None)


class HistoryBuilder:
    """Makes a history of the genes of a given tree. Nodes must be added in preorder."""

    def __init__(self, source: GeneTree, on: SpeciesTree) -> None:
        self._source, self._on = source, on
        self._rows: list[tuple[int, int, bool, str, int, int]] = []
        self._arrival: dict[int, int] = {}

    def add(
        self, parent: int, event: int, place: int, arrival: int | None = None, like: int = -1
    ) -> int:
        """Append a node, with the name and species of the source's node ``like``, if any."""
        v, source = len(self._rows), self._source
        if transferred := arrival is not None and parent >= 0:
            self._arrival[v] = arrival
        name, species = ("", -1) if like < 0 else (source.name[like], source.species[like])
        self._rows.append((parent, event, transferred, name, species, place))
        return v

    def finish(self) -> History:
        parent, event, transferred, name, species, place = map(list, zip(*self._rows, strict=True))
        tree = GeneTree(parent, event, transferred, name, species, self._source.species_names)
        return History(tree, self._on, place, self._arrival)


class _Copy(NamedTuple):
    """A gene copy that ``_Filler`` has yet to follow."""

    parent: int
    branch: int
    ahead: list[int]
    """The nodes of the old history that it gives rise to. With none, it is lost."""
    arrival: int | None = None


class _Filler:
    """Follows each gene copy down the species tree, and writes what happens to it on the way."""

    def __init__(self, history: History) -> None:
        self._old, self._new = history, HistoryBuilder(history.tree, history.on)
        place, parent = history.place, history.tree.parent
        self._leaving = {*history.arrival}
        """The lower ends of the edges that leave their branch, until they have done so."""
        self._leaving |= {v for v in range(1, len(place)) if OUTSIDE == place[v] < place[parent[v]]}

    def run(self) -> History:
        copies = [_Copy(-1, self._old.place[0], [0])]
        while copies:
            copies += reversed(self._step(copies.pop()))
        return replace(self._new.finish(), complete=True, whole=self._old.whole)

    def _step(self, copy: _Copy) -> list[_Copy]:
        """Write the next event of a copy, and return the copies that come of it."""
        x, tree = copy.branch, self._old.tree
        if len(copy.ahead) == 1 and self._stays_as_written(v := copy.ahead[0], x):
            row = self._new.add(copy.parent, tree.event[v], x, copy.arrival, v)
            return [_Copy(row, self._old.place[child], [child]) for child in tree.children[v]]
        speciation, ahead = self._opened(copy)

        def write(event: int, like: int = -1) -> int:
            return self._new.add(copy.parent, event, x, copy.arrival, like)

        for v in ahead:
            if v in self._leaving:
                row = write(TRANSFER)
                return [_Copy(row, x, [u for u in ahead if u != v]), self._sent(row, v)]
            if self._old.place[v] == x and tree.children[v]:
                return self._after(write(tree.event[v], v), v, [u for u in ahead if u != v])
        if lower := [v for v in ahead if self._old.place[v] != x]:
            return self._parted(write(SPECIATION, speciation), x, lower)
        last = next((v for v in ahead if tree.event[v] == GENE), ahead[0] if ahead else -1)
        write(LOSS if last < 0 else tree.event[last], last)
        return []

    def _stays_as_written(self, v: int, x: int) -> bool:
        """The usual case: a leaf on this branch, or its speciation with a child on each side."""
        old, children = self._old, self._old.tree.children[v]
        if old.place[v] != x or v in self._leaving:
            return False
        return not children or (
            old.tree.event[v] == SPECIATION
            and sorted(map(old.place.__getitem__, children)) == old.on.children[x]
        )

    def _opened(self, copy: _Copy) -> tuple[int, list[int]]:
        """The copy's speciation on this branch or -1, and what lies ahead once it is set aside.

        A lowest placement can have several speciations on one branch, which are one in fact.
        A node that only hands the copy on to its single child is no event, and goes too.
        """
        tree, speciation, ahead, pending = self._old.tree, -1, [], copy.ahead[::-1]
        while pending:
            v = pending.pop()
            children = tree.children[v]
            is_here = self._old.place[v] == copy.branch != OUTSIDE and v not in self._leaving
            is_link = len(children) == 1 and children[0] not in self._leaving
            if is_here and (is_link or tree.event[v] == SPECIATION):
                pending += reversed(children)
                if speciation < 0 and tree.event[v] == SPECIATION:
                    speciation = v
            else:
                ahead.append(v)
        return speciation, ahead

    def _after(self, row: int, v: int, others: list[int]) -> list[_Copy]:
        """The copies that a duplication, a transfer or an event outside gives."""
        x, tree = self._old.place[v], self._old.tree
        sends = tree.event[v] == TRANSFER or x == OUTSIDE
        copies = []
        kept = x == OUTSIDE
        for child in tree.children[v]:
            if sends and child in self._leaving:
                copies.append(self._sent(row, child))
            else:
                copies.append(_Copy(row, x, [child] if kept else [child, *others]))
                kept = True
        return copies if kept else [_Copy(row, x, others), *copies]

    def _sent(self, row: int, v: int) -> _Copy:
        self._leaving.remove(v)
        arrival = self._old.arrival.get(v)
        return _Copy(row, OUTSIDE if arrival is None else arrival, [v], arrival)

    def _parted(self, row: int, x: int, lower: list[int]) -> list[_Copy]:
        """A copy for each daughter branch of a speciation."""
        on, sides = self._old.on, defaultdict[int, list[int]](list)
        for v in lower:
            sides[on.daughter_towards(x, self._old.place[v])].append(v)
        lost = [_Copy(row, y, []) for y in on.children[x] if y not in sides]
        return [*lost, *(_Copy(row, y, vertices) for y, vertices in sides.items())]
