"""Picks the families that a model is fitted on, whatever order they come in."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import suppress

from coeval.analysis.reconcile.likelihood import Clades
from coeval.errors import InputError
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

_LEAST = 20


def by_lot(families: Iterable[PlainFamily], most: int, most_splits: float) -> list[PlainFamily]:
    """The readable ones with the lowest lots, up to a number and to a total size."""
    kept: list[tuple[int, str, int, PlainFamily]] = []  # the highest lot is on top
    size, first_dropped = 0, None
    for family in families:
        key = -family.lot, family.source, family.position
        if family.shape is None or (first_dropped and key < first_dropped):
            continue
        heapq.heappush(kept, (*key, family))
        size += family.size
        while len(kept) > most or (size > most_splits and len(kept) > _LEAST):
            dropped = heapq.heappop(kept)
            size, first_dropped = size - dropped[3].size, dropped[:3]
    return [entry[3] for entry in sorted(kept, reverse=True)]


def clades_on(families: Iterable[PlainFamily], tree: SpeciesTree) -> Iterator[Clades]:
    """Without those that ``Clades.of`` refuses, which get their message when they are drawn."""
    for family in families:
        with suppress(InputError):
            yield Clades.of(family, tree)
