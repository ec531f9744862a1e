"""Joins the rows of all repairs into their two tables, and sums them up for the page."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from coeval.errors import InputError
from coeval.io import tsv
from coeval.model.repair import Outcome
from coeval.results.repair_records import CHANGE_COLUMNS, FAMILY_COLUMNS
from coeval.results.rows import KEY
from coeval.results.store import Record


def with_repairs(
    rows: Iterable[Record], repairs: Iterator[Record]
) -> Iterator[tuple[Record, Record]]:
    """Pairs each row of families.tsv with that of its repair. One that no job made has none."""
    for row in rows:
        found: Record = {"outcome": Outcome.NOT_REPAIRED, "message": row["message"]}
        if "batch" in row:
            found = next(repairs, {})
            if (found.get("source"), found.get("tree")) != (row["source"], row["tree"]):
                raise InputError(
                    f"the repair of {row['source']}, tree {row['tree']}, is missing; "
                    "delete the folder work in the outdir, and run again"
                )
        yield row, found


def write_repairs(
    rows: Iterable[Record], repairs: Iterator[Record], families: Path, changes: Path
) -> Record:
    """Writes both tables, and returns their sums, in which a sample counts as a whole history."""
    outcomes, sizes, sums, changed = Counter[str](), Counter[int](), Counter[str](), set()
    with (
        tsv.writing(families, [*KEY, *FAMILY_COLUMNS]) as write_family,
        tsv.writing(changes, [*KEY, *CHANGE_COLUMNS]) as write_change,
    ):
        for row, found in with_repairs(rows, repairs):
            key = [row[column] for column in KEY]
            write_family([*key, *map(found.get, FAMILY_COLUMNS)])
            for change in found.get("changes", ()):
                write_change([*key, *change])
            outcomes[found["outcome"]] += 1
            if found["outcome"] == Outcome.REPAIRED:
                changed.add(row["family"])
                sizes[found["changed"]] += 1
                sums.update(
                    cost=found["cost"],
                    changed=found["changed"],
                    splits=row["genes"] - 1,
                    only_for_order=int(found["only_for_order"]),
                    inexact=int(not found["exact"]),
                )
    about = {"outcomes": outcomes, "sizes": sorted(sizes.items()), "sums": sums}
    return about | {"families_changed": len(changed)}
