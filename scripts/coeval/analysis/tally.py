"""Counts the events of histories by branch and by route, in whole numbers.

So no sum depends on how the families were divided into batches.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coeval.model.arrays import Ints
from coeval.model.gene_family import GeneFamily
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION
from coeval.model.histories import NOT_SEQUENCED
from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers

BY_BRANCH = (
    "originations speciations duplications transfers_out transfers_in losses copies presence"
)
BY_ROUTE = "transfers presence in_conflict waits"
"""The columns of ``Events``. Presence counts the histories with a copy there, or with that route.
A transfer waits if it may have arrived later than it left."""
_MOST_UNSUMMED = 500


class Keyed(NamedTuple):
    """Rows of counts, each under a branch or a pair of branches."""

    keys: Ints
    """Ascending, with a column for each branch."""
    counts: Ints

    @classmethod
    def summed(cls, parts: Sequence["Keyed"]) -> "Keyed":
        """The sum of the rows that have one key."""
        keys, counts = (np.concatenate(column) for column in zip(*parts, strict=True))
        order = np.lexsort(keys.T[::-1])
        is_first = np.ones(len(order), bool)
        is_first[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
        firsts = np.flatnonzero(is_first)
        return (
            cls(keys[order[firsts]], np.add.reduceat(counts[order], firsts))
            if len(keys)
            else parts[0]
        )

    def moved(self, image: Sequence[int]) -> "Keyed":
        """These counts on a tree that has each branch at ``image``."""
        return Keyed.summed([Keyed(np.array(image)[self.keys], self.counts)])


class Events(NamedTuple):
    """The event counts of some histories on one species tree, summed."""

    histories: int
    branches: Keyed
    """The columns are ``BY_BRANCH``. A branch without any event has no row."""
    routes: Keyed
    """By donor and recipient; the columns are ``BY_ROUTE``. A gene that comes from outside the
    tree, or waits outside and returns, has no route."""

    @classmethod
    def summed(cls, parts: Sequence["Events"]) -> "Events":
        histories, branches, routes = zip(*parts, strict=True)
        return cls(sum(histories), Keyed.summed(branches), Keyed.summed(routes))

    def moved(self, image: Sequence[int]) -> "Events":
        return Events(self.histories, self.branches.moved(image), self.routes.moved(image))


def count_events(family: GeneFamily) -> Events:
    """The events of a family's histories, which must have every step."""
    histories, size = family.histories, len(family.on)
    branch, event = histories.branch % (size + 1), histories.event  # outside becomes the last
    by_event = np.bincount(event * (size + 1) + branch, minlength=(NOT_SEQUENCED + 1) * (size + 1))
    of = by_event.reshape(-1, size + 1)
    is_copy = (event == GENE) | (event == SPECIATION)
    has_copy = np.zeros((len(histories), size + 1), bool)
    has_copy[histories.history[is_copy], branch[is_copy]] = True
    donor, recipient = histories.donors, histories.arrival[histories.transfer_edges]
    origins, sent, received = (
        np.bincount(x, minlength=size + 1)
        for x in (branch[histories.start[:-1]], donor % (size + 1), recipient)
    )
    copies = of[GENE] + of[SPECIATION]
    columns = origins, of[SPECIATION], of[DUPLICATION], sent, received, of[LOSS], copies
    counts = np.array([*columns, has_copy.sum(axis=0)]).T[:size]
    busy = np.flatnonzero(counts.any(axis=1))
    return Events(len(histories), Keyed(busy[:, None], counts[busy]), _count_routes(family))


def _count_routes(family: GeneFamily) -> Keyed:
    histories, size = family.histories, len(family.on)
    donor, edges = histories.donors, histories.transfer_edges
    has_route = (donor != OUTSIDE) & (donor != histories.arrival[edges])
    edges = edges[has_route]
    route = donor[has_route] * size + histories.arrival[edges]
    routes, transfers = np.unique(route, return_counts=True)

    def count(some: Ints) -> Ints:
        return np.bincount(np.searchsorted(routes, some), minlength=len(routes))

    presence, waits = np.ones_like(transfers), transfers
    if len(histories) > 1:
        presence = count(
            np.unique(route * len(histories) + histories.history[edges]) // len(histories)
        )
    if family.transfers == Transfers.DIRECT:
        waits = count(route[histories.branch[histories.above[edges]] == OUTSIDE])
    conflicts = [d * size + r for d, r in family.in_conflict if d not in (OUTSIDE, r)]
    counts = np.array([transfers, presence, count(np.array(conflicts, np.int64)), waits])
    return Keyed(np.array(np.divmod(routes, size)).T, counts.T)


@dataclass(frozen=True)
class Tally:
    """The events of one family, or of all families that have as many samples."""

    on: SpeciesTree
    samples: int
    events: Events

    def moved_to(self, tree: SpeciesTree) -> "Tally":
        """This tally on another tree of the same topology."""
        image = self.on.same_branches(tree)
        assert image is not None
        is_same = image == [*range(len(image))]
        return Tally(tree, self.samples, self.events if is_same else self.events.moved(image))


class Totals:
    """Adds up tallies, apart for each species tree and number of samples."""

    def __init__(self) -> None:
        self._sums: dict[tuple[int, int], tuple[int, SpeciesTree, list[Events]]] = {}

    def add(self, tally: Tally) -> int:
        """Returns the position among ``tallies`` of the sum that it goes into."""
        new = len(self._sums), tally.on, list[Events]()
        position, _, parts = self._sums.setdefault((id(tally.on), tally.samples), new)
        parts.append(tally.events)
        if len(parts) > _MOST_UNSUMMED:
            parts[:] = [Events.summed(parts)]
        return position

    def tallies(self) -> list[Tally]:
        return [
            Tally(tree, samples, Events.summed(parts))
            for (_, samples), (_, tree, parts) in self._sums.items()
        ]
