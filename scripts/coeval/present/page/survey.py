"""All that the page needs of a run's rows, from one pass over them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd
from msgspec.structs import asdict

from coeval.model.repair import Outcome
from coeval.model.verdict import CONFLICTS
from coeval.results.records import RepairRecord
from coeval.results.repair_records import NamedRoute, RepairRow, repair_rows
from coeval.results.repair_tables import with_repairs
from coeval.results.roster import sample_numbers
from coeval.results.rows import COUNTS, FAMILY_COLUMNS, STATUS_COLUMNS, TITLES, Row
from coeval.results.run import Run
from coeval.results.store import Record

MOST_ROWS = 100_000
"""The most trees that the page lists. Beyond it, only each family's first samples are listed."""
KINDS = (*CONFLICTS[::-1], "given_status", "recorded_status", "feasible")
"""The kinds of result, in the order in which the page draws them."""
LISTED = (*FAMILY_COLUMNS[1:], "unique", "chain", "story", "repair")
"""What the page knows of a tree."""
_MOST_CHANGES = 6
_of_row, _statuses, _counts = (attrgetter(*keys) for keys in (LISTED[:-3], STATUS_COLUMNS, COUNTS))


@dataclass(slots=True)
class FamilySummary:
    """The statuses and event counts of one family's trees."""

    sampled: bool
    trees: list[tuple[Any, ...]] = field(default_factory=list)
    """The ``LISTED`` values of its first trees. The other fields count all."""
    sources: list[str] = field(default_factory=list)
    statuses: dict[tuple[str | None, ...], int] = field(default_factory=dict)
    """How many trees have each triple of statuses."""
    read: int = 0
    sums: list[int] = field(default_factory=lambda: [0] * len(COUNTS))
    """The sums of ``COUNTS`` over the trees that were read."""

    @property
    def size(self) -> int:
        return sum(self.statuses.values())

    def numbers(self) -> Sequence[int] | None:
        """The numbers of the samples that the page lists."""
        return sample_numbers(self.sources, self.size)[: len(self.trees)] if self.sampled else None

    def count(self, row: Row) -> None:
        if not self.sources or self.sources[-1] != row.source:
            self.sources.append(row.source)
        key, size = _statuses(row), row.size
        self.statuses[key] = self.statuses.get(key, 0) + size
        if draws := row.draws:
            events = draws.duplications, draws.transfers, draws.losses
            self.read, self.sums = size, [*(size * n for n in _counts(row)[:2]), *map(sum, events)]
        elif row.verified:
            self.read += 1
            self.sums = [*map(int.__add__, self.sums, _counts(row))]


@dataclass
class FamilyRepairs:
    """The repaired histories of one family."""

    histories: int = 0
    cost: float = 0
    removed: Counter[NamedRoute] = field(default_factory=Counter)
    added: Counter[NamedRoute] = field(default_factory=Counter)

    def count(self, repair: RepairRow) -> None:
        self.histories, self.cost = self.histories + 1, self.cost + (repair.cost or 0)
        self.removed.update(repair.removed)
        self.added.update(repair.added)


class Candidate(NamedTuple):
    """A tree that the page may draw."""

    row: Row
    listed: int
    """Its position among the trees that the page lists for its family."""


class Survey:
    """What the page shows of each family, gathered in one pass over the rows."""

    def __init__(self, run: Run) -> None:
        self.most_samples = samples_to_list(run.roster.samples.values(), run.roster.trees.total())
        self._lists_samples = run.settings.solves and not run.settings.redraws
        """Histories that were sampled to fit are only summarised: a single one says little."""
        self.families: dict[str, FamilySummary] = {}
        self.mended: dict[str, FamilyRepairs] = defaultdict(FamilyRepairs)
        self.candidates: dict[str, dict[str, Candidate]] = {kind: {} for kind in KINDS}
        """For a picture: each family's first listed tree of each kind."""
        self.suspects = SuspectSpecies()
        repairs = run.record_of(RepairRecord)
        for row, repair in (
            with_repairs(run.each_row(), repair_rows(run, repairs))
            if repairs
            else zip(run.stored_rows(), repeat(None))
        ):
            self._add(row, repair)

    def _add(self, row: Row, repair: RepairRow | None) -> None:
        if (family := self.families.get(name := row.family)) is None:
            family = self.families[name] = FamilySummary(row.sampled)
        family.count(row)
        self.suspects.add(row)
        if repair and repair.outcome == Outcome.REPAIRED:
            self.mended[name].count(repair)
        if len(family.trees) >= self.most_samples or (row.verified and not self._lists_samples):
            return
        kind = row.status if (column := first_conflict_column(row)) == "status" else column
        if kind in self.candidates and name not in self.candidates[kind]:
            self.candidates[kind][name] = Candidate(row, len(family.trees))
        family.trees.append((*_of_row(row), row.chain, row.story, repair and _in_short(repair)))


def _in_short(repair: RepairRow) -> Record:
    told = {
        key: x for key, x in asdict(repair).items() if x and key not in ("source", "tree", "family")
    }
    return told | {
        "changes": repair.changes[:_MOST_CHANGES],
        "more": len(repair.changes[_MOST_CHANGES:]),
    }


def samples_to_list(sizes: Iterable[int], trees: int) -> int:
    """The most samples to list per family without passing ``MOST_ROWS``, and at least one."""
    sizes = sorted(sizes)
    room = MOST_ROWS - (trees - sum(sizes))
    for i, size in enumerate(sizes):
        if size * (len(sizes) - i) > room:
            return max(1, room // (len(sizes) - i))
        room -= size
    return trees


def first_conflict_column(row: Row) -> str:
    """The first column of statuses in which a row has a conflict, or else ``status``."""
    return next((column for column in TITLES if getattr(row, column) in CONFLICTS), "status")


class SuspectSpecies:
    """How often each species is a suspect donor and recipient, alone or else on the given tree."""

    def __init__(self) -> None:
        self._counts: dict[str, dict[str, float]] = {
            end: defaultdict(float) for end in ("donor", "recipient")
        }

    def add(self, row: Row) -> None:
        for suspect in row.suspect_rows:
            if suspect.donor is not None and suspect.conflict == row.suspect_rows[0].conflict:
                for end, count in self._counts.items():
                    for species in (zone := getattr(suspect, end)):
                        count[species] += row.weight / len(zone)

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._counts).fillna(0).sort_index()
