"""The files of a run, and the way back from them to its results."""

import heapq
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from pathlib import Path

from coeval.errors import InputError
from coeval.model.family import Family, PassedOver, Result
from coeval.model.verdict import Status
from coeval.results import codec, format1, store
from coeval.results.rows import gather, without_rows
from coeval.results.store import Record


def batch_file(stage: str, batch: str, variant: str) -> str:
    """Its path below ``work``. Only what has been solved depends on the solver's settings."""
    ending = "" if stage in ("converted", "sighted") else f".{variant}"
    return f"{stage}/{batch}{ending}.jsonl.gz"


@dataclass(frozen=True)
class Run:
    """``record`` is the file that lists a run's settings and batches, in ``outdir/work``."""

    record: Path

    @classmethod
    def finished(cls, outdir: Path) -> "Run | None":
        records = sorted((outdir / "work").glob("run.*.json"), key=lambda p: p.stat().st_mtime_ns)
        return cls(records[-1]) if records else None

    @cached_property
    def about(self) -> Record:
        return store.read_json(self.record)

    @property
    def outdir(self) -> Path:
        return self.record.parent.parent

    def record_of(self, stage: str) -> Record | None:
        """What ``dating`` or ``repair`` found, if it was on."""
        return next(map(store.read_json, self.record.parent.glob(f"{stage}.*.json")), None)

    def path(self, stage: str, batch: str) -> Path:
        return self.record.parent / batch_file(stage, batch, self.about["variant"])

    def every(self, stage: str) -> list[Path]:
        return [self.path(stage, batch) for batch in self.about["batches"]]

    @cached_property
    def rows(self) -> list[Record]:
        """Sorted and named. Each has the ``batch`` that holds its result."""
        checked = {batch: self.path("checked", batch) for batch in self.about["batches"]}
        return load_rows(checked, self.about["format_version"])[0]

    def families(self) -> Iterator[Family]:
        """In the order of the rows, so that nothing built from them depends on the batches."""
        return heapq.merge(
            *map(self._families_of, self.about["batches"]), key=attrgetter("source", "position")
        )

    def _families_of(self, batch: str) -> Iterator[Family]:
        path = self.path("converted", batch)
        found = (item for item in codec.read_families(path) if isinstance(item, Family))
        # Small batches can be thousands, more than a process may keep open.
        return iter(list(found)) if path.stat().st_size < 2**16 else found

    def results(self, rows: Iterable[Record]) -> Iterator[tuple[Record, Result]]:
        """The stored result of each row that has one, in the order of the batches."""
        wanted: dict[str, dict[tuple[str, int], Record]] = {}
        for row in rows:
            if "batch" in row:
                wanted.setdefault(row["batch"], {})[row["source"], row["tree"]] = row
        for batch, pending in wanted.items():
            starts = store.starts(pending.values())
            for item in codec.read_records(self.path("solved", batch), starts):
                if isinstance(item, PassedOver):
                    continue
                yield pending.pop((item[0]["source"], item[0]["tree"])), codec.result_of(*item)
                if not pending:
                    break
            if pending:
                path = self.path("solved", batch)
                raise InputError(f"{path} lacks results that it should hold; delete it, run again")


def load_rows(
    checked: dict[str, Path], version: int = store.FORMAT_VERSION
) -> tuple[list[Record], list[PassedOver]]:
    rows, passed = [], []
    for batch, path in checked.items():
        for record in store.reading(path):
            if "passed_over" in record:
                passed.append(PassedOver(**record["passed_over"]))
            else:
                rows.append(record | {"batch": batch})
    rows = format1.gather_rows(rows, passed) if version == 1 else gather(rows, passed)
    return rows, without_rows(passed, rows)


def require_readable(rows: list[Record], passed: list[PassedOver], dates: bool = False) -> None:
    if not any(row["verified"] for row in rows):
        causes = [row["message"] for row in rows] or [f"{p.source}: {p.reason}" for p in passed]
        more = f"\n  and {len(causes) - 5} more" * (len(causes) > 5)
        raise InputError("no gene tree could be read:\n  " + "\n  ".join(causes[:5]) + more)
    if dates and all(row["given_status"] in (None, Status.UNREADABLE) for row in rows):
        first = next(row for row in rows if row["verified"])
        raise InputError(f"no family can be tested on dates. {first['source']}: {first['message']}")
