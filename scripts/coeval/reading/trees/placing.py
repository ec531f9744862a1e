"""Turns the branches that a file names into a ``History``, with the transfers that they imply."""

from collections.abc import Sequence
from dataclasses import replace

from coeval.model.gene_tree import LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History, HistoryBuilder
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Reading

_UNKNOWN = -2
"""The place of a loss whose branch the file does not name."""


class Misplaced(Exception):
    """The places are not those of a history on this species tree."""


def with_places(
    reading: Reading, draft: Draft, tree: SpeciesTree | None, implies: bool = False
) -> Reading:
    """The reading with its history, or with a note on why the tool's own tree does not take it.

    ``implies`` says that the format can drop a transfer, so a jump between places stands for one.
    """
    if tree is None or not tree.leaf_of.keys() >= set(reading.tree.species_names):
        return reading
    try:
        history = _with_transfers(_numbered(reading.tree, draft, tree), implies)
    except Misplaced as fault:
        if tree is not reading.stored or not str(fault):
            return reading  # the user's tree need not have the tool's names or topology
        note = f"the branches on which the tool placed its events are not used, since {fault}"
        return replace(reading, note="; ".join(filter(None, (reading.note, note))))
    return replace(reading, tree=history.tree, history=history)


def carried(history: History, target: SpeciesTree, image: Sequence[int]) -> History:
    """The same history on a tree that has each branch at ``image``, or lacks it as extinct.

    A speciation of which the target keeps one side is a departure into an unsampled lineage.
    """
    moved, daughters = history.moved_to(target, image), history.on.children
    if len(history.on) == len(target):
        return moved
    event = history.tree.event.copy()
    for v, x in enumerate(history.place):
        is_speciation = event[v] == SPECIATION and moved.place[v] != OUTSIDE
        if is_speciation and any(image[y] == image[x] for y in daughters[x]):
            event[v] = TRANSFER
    return _with_transfers(
        replace(moved, tree=replace(history.tree, event=event), complete=False), False
    )


def _numbered(genes: GeneTree, draft: Draft, tree: SpeciesTree) -> History:
    number = tree.branch_of
    leaves = [tree.leaf_of[name] for name in genes.species_names]
    place = [
        leaves[s] if s >= 0 else number.get(name, _UNKNOWN)
        for s, name in zip(genes.species, draft.place, strict=True)
    ]
    if _UNKNOWN in place:
        for v in [v for v, x in enumerate(place) if x == _UNKNOWN]:
            if genes.event[v] != LOSS or not v:
                raise _no_branch(draft.place[v])
            place[v] = _place_of_loss(genes, tree, place, v)
    arrival = {}
    for edge in genes.transfer_edges():
        name = draft.arrival.get(edge, "")
        arrival[edge] = place[edge] if name == "" else number.get(name, _UNKNOWN)
        if arrival[edge] == _UNKNOWN:
            raise _no_branch(name)
    return History(genes, tree, place, arrival)


def _place_of_loss(genes: GeneTree, tree: SpeciesTree, place: list[int], loss: int) -> int:
    """The branch of a loss: its parent's, or the side of a speciation that its sibling leaves."""
    above, sibling = genes.parent[loss], loss + 1
    if genes.transferred[loss] or (x := place[above]) == OUTSIDE:
        return _UNKNOWN
    if genes.event[above] != SPECIATION:
        return x
    if len(sides := tree.children[x]) == 2 and genes.parent[sibling : sibling + 1] == [above]:
        return sum(sides) - place[sibling] if place[sibling] in sides else _UNKNOWN
    return _UNKNOWN


def _no_branch(name: str | None) -> Misplaced:
    return Misplaced(f"the species tree has no unique branch named '{name}'" if name else "")


def _with_transfers(history: History, implies: bool) -> History:
    """Adds a node for each transfer that the places imply, and mends those of losses in place.

    It raises ``Misplaced`` if the places fit no history.
    """
    event, parent = history.tree.event, history.tree.parent
    is_usual = min(history.place) >= 0 and all(
        event[parent[c]] == TRANSFER for c in history.arrival
    )
    if is_usual and history.has_every_step():
        return replace(history, complete=True)
    return _Transfers(history, implies).written_out()


class _Transfers:
    """Follows each edge from the branch that it starts on, to find transfers without a node."""

    def __init__(self, history: History, implies: bool) -> None:
        self._history = history
        self._departures: dict[int, int] = {}
        """Edges that leave a branch below a node that is no transfer, with that branch."""
        self._jumps: dict[int, int] = {}
        """Edges whose lower end is not below the branch that they are on, with that branch."""
        place, arrival, event = history.place, history.arrival, history.tree.event
        end = history.on.end
        for v, children in enumerate(history.tree.children):
            if not children:
                continue
            is_speciation = event[v] == SPECIATION and place[v] != OUTSIDE
            starts = self._sides(v) if is_speciation else dict.fromkeys(children, place[v])
            for c, start in starts.items():
                if (
                    start != OUTSIDE
                    and event[v] != TRANSFER
                    and (c in arrival or place[c] == OUTSIDE)
                ):
                    self._departures[c] = start
                start = arrival.get(c, start)
                if place[c] == OUTSIDE or 0 <= start <= place[c] < end[start]:
                    continue
                if event[c] == LOSS:
                    place[c] = start  # tools are careless about the branch of a loss
                elif implies and start != OUTSIDE:
                    self._jumps[c] = start
                else:
                    raise Misplaced(f"{self._where(c)} does not lie below the event before it")

    def _sides(self, speciation: int) -> dict[int, int]:
        """The daughter branch that each child of a speciation starts on."""
        history = self._history
        place, arrival, end = history.place, history.arrival, history.on.end
        x, children = place[speciation], history.tree.children[speciation]
        free, side = list(history.on.children[x]), {}
        if [place[c] for c in children] == free and arrival.keys().isdisjoint(children):
            return dict(zip(children, free, strict=True))
        if len(free) > 2 and any(place[c] == x and c not in arrival for c in children):
            raise Misplaced("")  # the tool resolved a polytomy, and its order is not written
        if len(children) > len(free):
            raise Misplaced(
                f"{self._where(speciation)} is a speciation with more children than its node "
                "in the species tree"
            )
        for c in sorted(children, key=lambda c: history.tree.event[c] == LOSS):
            for y in free if c not in arrival else ():
                if y <= place[c] < end[y]:
                    side[c] = y
                    free.remove(y)
                    break
        return {c: side[c] if c in side else free.pop(0) for c in children}

    def _where(self, v: int) -> str:
        return locate(self._history.tree.parent, self._history.tree.name, v)

    def written_out(self) -> History:
        """The history with a transfer node for each departure, and a loss too for each jump."""
        old = self._history
        if not self._departures and not self._jumps:
            return old
        new, image = HistoryBuilder(old.tree, old.on), {-1: -1}
        for v, x in enumerate(old.place):
            parent, arrival = image[old.tree.parent[v]], old.arrival.get(v)
            if v in self._departures:
                parent = new.add(parent, TRANSFER, self._departures[v])
            if v in self._jumps:
                parent, arrival = new.add(parent, TRANSFER, self._jumps[v], arrival), x
                new.add(parent, LOSS, self._jumps[v])
            image[v] = new.add(parent, old.tree.event[v], x, arrival, like=v)
        return new.finish()
