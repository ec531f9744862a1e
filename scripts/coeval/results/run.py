"""Reads the rows and results of a finished run back from its files."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import ClassVar, Protocol, TypeVar

from coeval.analysis.verdicts import analyse
from coeval.errors import InputError
from coeval.model.family import FamilyTree, PassedOver, Result
from coeval.model.gene_family import GeneFamily
from coeval.results import codec, format1, store
from coeval.results.records import RepairRecord, RunRecord
from coeval.results.roster import Entry, Listing, Roster
from coeval.results.rows import Row
from coeval.results.store import batch_file
from coeval.settings import Settings


class _OfAStage(Protocol):
    stage: ClassVar[str]


R = TypeVar("R", bound=_OfAStage)
EXPECTED = ".coeval-expected"
"""A file in the outdir that names the records of the last run that changed a result there."""


def require_finished(outdir: Path) -> None:
    """Refuses an outdir whose tables may be those of two runs, and warns if some are missing."""
    if not (outdir / EXPECTED).exists():
        return
    records = store.read_json(outdir / EXPECTED)["records"]
    if missing := [stage for stage, path in records.items() if not (outdir / path).exists()]:
        state = f"the run in {outdir} is unfinished, from its stage '{missing[0]}' on"
        remedy = "repeat its command, which goes on where it stopped"
        if "run" in missing or any(any(outdir.glob(f"work/{stage}.*.json")) for stage in missing):
            raise InputError(f"{state}, so its tables may belong to two runs; {remedy}")
        warnings.warn(f"{state}, so some results are not there yet; {remedy}", stacklevel=1)


@dataclass(frozen=True)
class Run:
    """A finished run. ``record`` is the file in ``outdir/work`` with its settings and batches."""

    record: Path

    @classmethod
    def finished(cls, outdir: Path) -> "Run | None":
        require_finished(outdir)
        records = sorted((outdir / "work").glob("run.*.json"), key=lambda p: p.stat().st_mtime_ns)
        return cls(records[-1]) if records else None

    @cached_property
    def about(self) -> RunRecord:
        return store.load(self.record, RunRecord)

    @property
    def settings(self) -> Settings:
        return self.about.settings

    @property
    def outdir(self) -> Path:
        return self.record.parent.parent

    def record_of(self, kind: type[R]) -> R | None:
        """What another stage found, if it was on."""
        return next(
            (store.load(x, kind) for x in self.record.parent.glob(f"{kind.stage}.*.json")), None
        )

    def path(self, folder: str, batch: str, of: RepairRecord | None = None) -> Path:
        """A batch's file in a folder of ``work``. Those of repair are named by its record."""
        if of is not None:
            return self.record.parent / batch_file(folder, batch, of.stamp)
        variants = self.about.variants
        if variants is None:
            variants = dict.fromkeys(("solved", "checked"), self.about.variant)
        return self.record.parent / batch_file(folder, batch, variants.get(folder, ""))

    @cached_property
    def _checked(self) -> dict[str, Path]:
        return {batch: self.path("checked", batch) for batch in self.about.batches}

    @cached_property
    def roster(self) -> Roster:
        if self.about.format_version > 1:
            return roster_of(read_listings(self.path("listed", x) for x in self.about.batches))
        records = (record for path in self._checked.values() for record in store.reading(path))
        passed = [PassedOver(**r["passed_over"]) for r in records if "passed_over" in r]
        return Roster(Counter(map(Entry.of_row, self._unnamed())), passed, format1.naming)

    def _unnamed(self) -> Iterator[Row]:
        rows = merged_rows(self._checked)
        return rows if self.about.format_version > 1 else map(format1.with_naming, rows)

    def stored_rows(self) -> Iterator[Row]:
        """The rows, sorted and named. Under ``time_consistent``, one stands for a whole family."""
        return self.roster.named(self._unnamed())

    def each_row(self) -> Iterator[Row]:
        """The rows of families.tsv."""
        return (row for stored in self.stored_rows() for row in stored.each())

    @cached_property
    def rows(self) -> list[Row]:
        return list(self.each_row())

    def results(self, rows: Iterable[Row]) -> Iterator[tuple[Row, Result]]:
        """The result of each row that has one, in the order of the batches."""
        if self.settings.time_consistent:
            for own, family in self.drawn(rows):
                for row in own:
                    tree = family.drawn_tree(row.draw) if isinstance(family, GeneFamily) else family
                    yield row, analyse(tree, self.settings)
            return
        for batch, pending in _by_batch(rows).items():
            path = self.path("solved", batch)
            for record, trees in codec.read_records(path, store.line_starts(pending)):
                yield (
                    pending.pop((record["source"], record["tree"]))[0],
                    codec.result_of(record, trees),
                )
                if not pending:
                    break
            _require_none(pending, path)

    def drawn(self, rows: Iterable[Row]) -> Iterator[tuple[list[Row], GeneFamily | FamilyTree]]:
        """Under ``time_consistent``: these rows by family, each with all the family's histories."""
        for batch, pending in _by_batch(rows).items():
            path = self.path("converted", batch)
            for family in codec.read_stored(path, store.line_starts(pending)):
                yield pending.pop((family.source, family.position)), family
                if not pending:
                    break
            _require_none(pending, path)


def _by_batch(rows: Iterable[Row]) -> dict[str, dict[tuple[str, int], list[Row]]]:
    """The rows that have a batch, by the source and the tree of the record that holds them."""
    found: dict[str, dict[tuple[str, int], list[Row]]] = {}
    for row in rows:
        if row.batch:
            found.setdefault(row.batch, {}).setdefault(
                (row.source, row.tree - row.draw), []
            ).append(row)
    return found


def _require_none(pending: Sized, path: Path) -> None:
    if pending:
        raise InputError(f"{path} lacks results that it should hold; delete it and run again")


def read_listings(paths: Iterable[Path]) -> list[Listing]:
    return [listing for path in paths for listing in store.each(path, Listing)]


def roster_of(listings: Iterable[Listing]) -> Roster:
    entries, passed = Counter[Entry](), list[PassedOver]()
    for listing in listings:
        entries.update(dict(listing.entries))
        passed += listing.passed_over
    return Roster(entries, passed)


def merged_rows(checked: Mapping[str, Path]) -> Iterator[Row]:
    """The rows of all batches in their order, each with the name of its batch."""
    batch_of = {path: batch for batch, path in checked.items()}

    def rows_in(path: Path) -> Iterator[Row]:
        for row in store.each(path, Row):
            row.batch = batch_of[path]
            yield row

    return store.merged_by(store.IN_ROW_ORDER, rows_in, batch_of)
