"""The files of a run, and the way back from them to its results."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from coeval.errors import InputError, blaming
from coeval.model.family import PassedOver, Result
from coeval.results import codec, format1, store
from coeval.results.roster import Entry, Listing, Roster
from coeval.results.store import Record, batch_file

EXPECTED = ".coeval-expected"
"""A file in the outdir that names the records of the last run that changed a result there."""


def require_finished(outdir: Path) -> None:
    """Refuses an outdir whose tables may be those of two runs, and warns if some are only due."""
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
    def about(self) -> Record:
        return store.read_json(self.record)

    @property
    def outdir(self) -> Path:
        return self.record.parent.parent

    def record_of(self, stage: str) -> Record | None:
        """What a later stage found, if it was on."""
        return next(map(store.read_json, self.record.parent.glob(f"{stage}.*.json")), None)

    def path(self, folder: str, batch: str) -> Path:
        up_to_version_2 = dict.fromkeys(("solved", "checked"), self.about.get("variant"))
        variants: Record = self.about.get("variants", up_to_version_2)
        return self.record.parent / batch_file(folder, batch, variants.get(folder, ""))

    @cached_property
    def _checked(self) -> dict[str, Path]:
        return {batch: self.path("checked", batch) for batch in self.about["batches"]}

    @cached_property
    def roster(self) -> Roster:
        if self.about["format_version"] > 1:
            return roster_of(read_listings(self.path("listed", x) for x in self.about["batches"]))
        records = store.read_all(self._checked.values())
        passed = [PassedOver(**r["passed_over"]) for r in records if "passed_over" in r]
        return Roster(Counter(map(Entry.of_row, self._unnamed())), passed, format1.naming)

    def _unnamed(self) -> Iterator[Record]:
        rows = merged_rows(self._checked)
        return rows if self.about["format_version"] > 1 else map(format1.with_naming, rows)

    def each_row(self) -> Iterator[Record]:
        """The rows of families.tsv, sorted and named. Each has the ``batch`` of its result."""
        return self.roster.named(self._unnamed())

    @cached_property
    def rows(self) -> list[Record]:
        return list(self.each_row())

    def results(self, rows: Iterable[Record]) -> Iterator[tuple[Record, Result]]:
        """The stored result of each row that has one, in the order of the batches."""
        wanted: dict[str, dict[tuple[str, int], Record]] = {}
        for row in rows:
            if "batch" in row:
                wanted.setdefault(row["batch"], {})[row["source"], row["tree"]] = row
        for batch, pending in wanted.items():
            starts = store.line_starts(pending.values())
            for item in codec.read_records(self.path("solved", batch), starts):
                yield pending.pop((item[0]["source"], item[0]["tree"])), codec.result_of(*item)
                if not pending:
                    break
            if pending:
                path = self.path("solved", batch)
                raise InputError(f"{path} lacks results that it should hold; delete it, run again")


def read_listings(paths: Iterable[Path]) -> list[Listing]:
    found = []
    for path in paths:
        records = list(store.reading(path))
        with blaming(path):
            found += store.as_object(records, list[Listing])
    return found


def roster_of(listings: Iterable[Listing]) -> Roster:
    entries, passed = Counter[Entry](), list[PassedOver]()
    for listing in listings:
        entries.update(dict(listing.entries))
        passed += listing.passed_over
    return Roster(entries, passed)


def merged_rows(checked: Mapping[str, Path]) -> Iterator[Record]:
    return store.merged(checked.values(), [{"batch": batch} for batch in checked])
