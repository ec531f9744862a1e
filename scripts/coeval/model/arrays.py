"""Trees as arrays, for compiled code."""

from collections.abc import Callable
from itertools import count, repeat
from typing import TypeVar

from coeval.compiled import Ints, rows_of
from coeval.model.gene_tree import GeneTree
from coeval.model.places import Places
from coeval.model.species_tree import SpeciesTree

T = TypeVar("T")
R = TypeVar("R")
STAYS = -2
"""The arrival of an edge that is no transfer."""


class GeneArrays:
    def __init__(self, tree: GeneTree) -> None:
        self.rows = rows_of(tree.parent, tree.event, tree.transferred, tree.species)
        self.number = dict(zip(tree.species_names, count()))

    def species_rows(self, tree: SpeciesTree) -> Ints:
        """``parent``, and which of the family's species each vertex is named after, or -1."""
        return rows_of(tree.parent, [*map(self.number.get, tree.name, repeat(-1))])


def _remembering(make: Callable[[T], R]) -> Callable[[T], R]:
    """For the last object asked about. One family's trees are asked about many times in a row."""
    last: list[tuple[T, R]] = []

    def remembered(source: T) -> R:
        if not last or last[0][0] is not source:
            last[:] = [(source, make(source))]
        return last[0][1]

    return remembered


arrays_of = _remembering(GeneArrays)


@_remembering
def outline_of(tree: SpeciesTree) -> Ints:
    return rows_of(tree.parent, tree.end)


@_remembering
def place_rows(places: Places) -> Ints:
    """The place and the arrival of each gene vertex."""
    arrival = [STAYS] * len(places.place)
    for c, branch in places.arrival.items():
        if c < 0 or branch == STAYS:
            raise ValueError("no transfer edge has this arrival")
        arrival[c] = branch
    return rows_of(places.place, arrival)
