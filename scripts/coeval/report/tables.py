"""The tables of a run, made with pandas."""

from pathlib import Path

import pandas as pd

from coeval.model.verdict import Status
from coeval.results import tsv
from coeval.results.rows import (
    COUNTS,
    FAMILY_COLUMNS,
    KEY,
    STATUS_COLUMNS,
    SUSPECT_COLUMNS,
    TOOL_COLUMNS,
    TREE_COLUMNS,
)
from coeval.results.store import Record, replacing

STATUSES = [status.value for status in reversed(Status)]
BINS = {
    "genes": [0, 1, 10, 20, 50, 100, 200, 500, 1000],
    "transfers": [0, 1, 2, 3, 5, 10, 20, 50],
}
"""The lower end of each class in the summary."""
SUMMARY_COLUMNS = ["column", "by", "class", "status", "families", "share"]


def make_tables(rows: list[Record]) -> dict[str, pd.DataFrame]:
    """Each table, by the name of its file."""
    extra = ["weight", "sampled", "meets_axioms", "other_model", *TOOL_COLUMNS]
    frame = pd.DataFrame(rows, columns=[*FAMILY_COLUMNS, *extra], dtype=object)
    frame = frame.astype({"weight": float, "sampled": bool} | dict.fromkeys(COUNTS, float))
    trees = [row for row in rows if row["newick"]]
    suspects = [
        {key: row[key] for key in KEY} | suspect for row in rows for suspect in row["suspect_rows"]
    ]
    return {
        "families": frame[FAMILY_COLUMNS],
        "species_trees": pd.DataFrame(trees, columns=TREE_COLUMNS, dtype=object),
        "suspects": pd.DataFrame(suspects, columns=SUSPECT_COLUMNS, dtype=object),
        "samples": _samples(frame),
        "summary": _summary(frame),
    }


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    cells = {str(column): tsv.cells(str(column), table[column].tolist()) for column in table}
    return pd.DataFrame(cells, dtype=object)


def write_table(table: pd.DataFrame, path: Path) -> None:
    with replacing(path) as partial:
        as_text(table).to_csv(
            partial, sep="\t", index=False, lineterminator="\n", errors="backslashreplace"
        )


def _summary(frame: pd.DataFrame) -> pd.DataFrame:
    lines = []
    for column in STATUS_COLUMNS + TOOL_COLUMNS * bool(frame["other_model"].any()):
        tested = frame[frame[column].notna()]
        classes = [("overall", "all", tested)] if len(tested) else []
        for by, starts in BINS.items() if column in STATUS_COLUMNS else ():
            size = pd.cut(tested[by], [*starts, float("inf")], right=False, labels=_labels(starts))
            classes += [(by, str(name), part) for name, part in tested.groupby(size, observed=True)]
        for by, name, part in classes:
            counts = part.groupby(column)["weight"].sum().reindex(STATUSES, fill_value=0)
            total = counts.sum()
            lines += [[column, by, name, status, n, n / total] for status, n in counts.items()]
    count = frame.loc[frame["meets_axioms"].astype(bool), "weight"].sum()
    lines.append(["axioms", "overall", "all", "meets_O1_O3", count, count / frame["weight"].sum()])
    return pd.DataFrame(lines, columns=SUMMARY_COLUMNS)


def _labels(starts: list[int]) -> list[str]:
    """With "to" and not a dash, since a spreadsheet would take 1-9 for a date."""
    ends = [start - 1 for start in starts[1:]]
    spans = [str(a) if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=False)]
    return [*spans, f"{starts[-1]} or more"]


def _samples(frame: pd.DataFrame) -> pd.DataFrame:
    sampled = frame[frame["sampled"]]
    flags = {
        column: (sampled[column] == Status.FEASIBLE).astype(float).where(sampled[column].notna())
        for column in STATUS_COLUMNS
    }
    families = sampled.assign(**flags).groupby("family", sort=False)
    table = families.agg(samples=("tree", "size"))
    for column in STATUS_COLUMNS:
        name = column.replace("status", "feasible")
        table[name] = families[column].sum(min_count=1)
        table[f"{name}_share"] = table[name] / table["samples"]
    return table.reset_index()
