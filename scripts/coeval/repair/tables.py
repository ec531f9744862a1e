"""Joins the rows of all repairs into their two tables, and sums them up for the page."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from coeval.errors import InputError
from coeval.model.repair import Outcome
from coeval.repair.records import CHANGE_COLUMNS, FAMILY_COLUMNS
from coeval.results import tsv
from coeval.results.rows import KEY
from coeval.results.store import Record


def write_repairs(
    rows: Iterable[Record], repairs: Iterator[Record], families: Path, changes: Path
) -> Record:
    """``rows`` are those of the main table. One that no job made has no repair either."""
    outcomes: Counter[str] = Counter()
    sizes: Counter[int] = Counter()
    sums: Counter[str] = Counter()
    with (
        tsv.writing(families, [*KEY, *FAMILY_COLUMNS]) as write_family,
        tsv.writing(changes, [*KEY, *CHANGE_COLUMNS]) as write_change,
    ):
        for row in rows:
            found: Record = {"outcome": Outcome.NOT_REPAIRED, "message": row["message"]}
            if "batch" in row:
                found = next(repairs, {})
                if (found.get("source"), found.get("tree")) != (row["source"], row["tree"]):
                    raise InputError(
                        f"the repair of {row['source']}, tree {row['tree']}, is missing; "
                        "delete the folder work in the outdir, and run again"
                    )
            key, weight = [row[column] for column in KEY], row["weight"]
            write_family([*key, *map(found.get, FAMILY_COLUMNS)])
            for change in found.get("changes", ()):
                write_change([*key, *change])
            outcomes[found["outcome"]] += weight
            if found["outcome"] == Outcome.REPAIRED:
                sizes[found["changed"]] += weight
                sums.update(
                    cost=weight * found["cost"],
                    changed=weight * found["changed"],
                    splits=weight * (row["genes"] - 1),
                    inexact=weight * (not found["exact"]),
                )
    return {"outcomes": outcomes, "sizes": sorted(sizes.items()), "sums": sums}
