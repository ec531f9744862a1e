"""Sums the events of many histories. Sums stay whole numbers, so batches cannot change them."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from coeval.branches.unwritten import Unwritten
from coeval.model.family import Family
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, GeneTree
from coeval.model.placement import journeys
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree
from coeval.results.codec import tree_record
from coeval.results.store import Record

if TYPE_CHECKING:
    from coeval.compiled import Ints

BY_BRANCH = ("originations", "speciations", "duplications", "losses", "genes", "families")
BY_PAIR = ("weight", "families", "in_conflict")
_COPIES = GENE, SPECIATION


@dataclass
class Tally:
    trees: int = 0
    events: Counter[tuple[int, int]] = field(default_factory=Counter)
    """By event and branch."""
    originations: Counter[int] = field(default_factory=Counter)
    present: Counter[int] = field(default_factory=Counter)
    transfers: Counter[tuple[int, int]] = field(default_factory=Counter)
    """By donor and recipient."""
    transferring: Counter[tuple[int, int]] = field(default_factory=Counter)
    in_conflict: Counter[tuple[int, int]] = field(default_factory=Counter)
    _summed: "Ints | None" = None
    """From ``add_checked``, in place of ``events`` and ``present``."""

    def add(
        self, tree: GeneTree, places: Places, on: SpeciesTree, blamed: Collection[int] = ()
    ) -> None:
        events = list(zip(tree.event, places.place, strict=True))
        if not places.complete:
            Unwritten(tree, places, on).complete(events)
        self.events.update(events)
        self.present.update({x for event, x in events if event in _COPIES})
        self._add_transfers(tree, places, blamed)

    def add_checked(
        self, tree: GeneTree, places: Places, on: SpeciesTree, blamed: Collection[int] = ()
    ) -> None:
        """The same compiled, for a lowest placement or places that have passed the checker."""
        from coeval.branches.fast import count_events

        counts = count_events(tree, places, on)
        self._summed = counts if self._summed is None else self._summed + counts
        self._add_transfers(tree, places, blamed)

    def _add_transfers(self, tree: GeneTree, places: Places, blamed: Collection[int]) -> None:
        ways = journeys(tree, places)
        self.trees += 1
        self.originations[places.place[0]] += 1
        if ways:
            self.transfers.update(ways.values())
            self.transferring.update(set(ways.values()))
            self.in_conflict.update(ways[c] for c in blamed)

    def record(self) -> Record:
        """Rows of a branch and ``BY_BRANCH``, and of two branches and ``BY_PAIR``."""
        events, present = self.events.copy(), self.present.copy()
        for x, (*counts, copies) in enumerate(
            [] if self._summed is None else self._summed.tolist()
        ):
            events.update({(event, x): count for event, count in enumerate(counts) if count})
            present[x] += copies
        kinds = SPECIATION, DUPLICATION, LOSS, GENE
        branches = [
            [x, self.originations[x], *(events[kind, x] for kind in kinds), present[x]]
            for x in sorted({*self.originations, *(x for e, x in events if e in kinds)} - {OUTSIDE})
        ]
        pairs = [
            [*pair, count, self.transferring[pair], self.in_conflict[pair]]
            for pair, count in self.transfers.items()
        ]
        return {"trees": self.trees, "branches": branches, "pairs": pairs}


class Tallies:
    """One tally for the samples of each family, and one for all the trees that are no samples."""

    def __init__(self) -> None:
        self._on: list[tuple[SpeciesTree, str, dict[str, Tally]]] = []

    def of(self, family: Family) -> Tally:
        tree = family.named_tree
        assert tree is not None
        if not self._on or self._on[-1][0] is not tree:
            self._on.append((tree, family.source, {}))
        unit, tallies = family.sample_of, self._on[-1][2]
        return tallies.get(unit) or tallies.setdefault(unit, Tally())

    def records(self) -> Iterator[Record]:
        for tree, source, tallies in self._on:
            yield {"tree": tree_record(tree), "source": source}
            yield from ({"unit": unit, **tally.record()} for unit, tally in tallies.items())
