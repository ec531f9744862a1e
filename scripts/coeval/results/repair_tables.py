"""Joins the rows of all repairs into their two tables, and sums them up for the page."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from coeval.errors import InputError
from coeval.io import tsv
from coeval.model.repair import Outcome
from coeval.results.repair_records import CHANGE_COLUMNS, FAMILY_COLUMNS, RepairRow
from coeval.results.rows import KEY, Row


def with_repairs(
    rows: Iterable[Row], repairs: Iterator[RepairRow]
) -> Iterator[tuple[Row, RepairRow]]:
    """Pairs each row of families.tsv with that of its repair. A row of no batch has none."""
    for row in rows:
        none = RepairRow(row.source, row.tree, Outcome.NOT_REPAIRED, row.message)
        found = next(repairs, None) if row.batch else none
        if found is None or (found.source, found.tree) != (row.source, row.tree):
            raise InputError(
                f"the repair of {row.source}, tree {row.tree}, is missing; "
                "delete the folder work in the outdir, and run again"
            )
        found.family = row.family
        yield row, found


@dataclass
class RepairSums:
    """The sums over all repairs, in which a sample counts as a whole history."""

    outcomes: Counter[str] = field(default_factory=Counter)
    sizes: Counter[int] = field(default_factory=Counter)
    sums: Counter[str] = field(default_factory=Counter)
    changed_families: set[str] = field(default_factory=set)

    def add(self, row: Row, repair: RepairRow) -> None:
        self.outcomes[repair.outcome] += 1
        if repair.outcome == Outcome.REPAIRED:
            self.changed_families.add(row.family)
            self.sizes[repair.changed or 0] += 1
            self.sums.update(
                {
                    "cost": repair.cost,
                    "changed": repair.changed,
                    "splits": (row.genes or 0) - 1,
                    "only_for_order": int(repair.only_for_order),
                    "inexact": int(not repair.exact),
                }
            )


def write_repairs(
    rows: Iterable[Row], repairs: Iterator[RepairRow], families: Path, changes: Path
) -> RepairSums:
    sums, key, cells = RepairSums(), attrgetter(*KEY), attrgetter(*KEY, *FAMILY_COLUMNS)
    with (
        tsv.writing(families, [*KEY, *FAMILY_COLUMNS]) as write_family,
        tsv.writing(changes, [*KEY, *CHANGE_COLUMNS]) as write_change,
    ):
        for row, repair in with_repairs(rows, repairs):
            write_family(cells(repair))
            for change in repair.changes:
                write_change([*key(row), *change])
            sums.add(row, repair)
    return sums
