"""The tables of a run, made with pandas."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from itertools import count
from operator import attrgetter
from pathlib import Path
from typing import Any

import pandas as pd
from msgspec.structs import astuple

from coeval.io import tsv
from coeval.model.verdict import Status
from coeval.results.rows import (
    FAMILY_COLUMNS,
    KEY,
    STATUS_COLUMNS,
    SUSPECT_COLUMNS,
    TOOL_COLUMNS,
    TREE_COLUMNS,
    Draws,
    Row,
)

STATUSES = [status.value for status in reversed(Status)]
BINS = {"genes": [0, 1, 10, 20, 50, 100, 200, 500, 1000], "transfers": [0, 1, 2, 3, 5, 10, 20, 50]}
"""The lower end of each class in the summary."""
SUMMARY_COLUMNS = ["column", "by", "class", "status", "families", "share"]


_SUMMED = [
    "transfers",
    "meets_axioms",
    "weight",
    "other_model",
    "genes",
    *STATUS_COLUMNS,
    *TOOL_COLUMNS,
]


def row_writer(paths: Mapping[str, Path], stack: ExitStack) -> Callable[[Row], None]:
    """Writes a row into the tables that grow with the trees. They appear when the stack closes."""
    families, trees, suspects = (
        stack.enter_context(tsv.opened(paths[name]))
        for name in ("families", "species_trees", "suspects")
    )
    write_family, write_tree = (
        tsv.row_writer(families, FAMILY_COLUMNS),
        tsv.row_writer(trees, TREE_COLUMNS),
    )
    write_suspect = tsv.row_writer(suspects, SUSPECT_COLUMNS)
    of_family, of_tree, key = (attrgetter(*c) for c in (FAMILY_COLUMNS, TREE_COLUMNS, KEY))

    def write(row: Row) -> None:
        if row.draws:
            families.write(_lines_of_draws(row, row.draws))
            trees.write(_tree_lines_of_draws(row, row.draws))
            return
        write_family(of_family(row))
        if row.newick:
            write_tree(of_tree(row))
        for suspect in row.suspect_rows:
            write_suspect((*key(row), *astuple(suspect)))

    return write


def _shared(row: Row, columns: Sequence[str]) -> str:
    return tsv.joined([tsv.cell(getattr(row, column)) for column in columns])


def _lines_of_draws(row: Row, draws: Draws) -> str:
    """The lines of a drawn family in families.tsv. The cells that they share are made once."""
    start, middle, end = (
        _shared(row, FAMILY_COLUMNS[own]) for own in (slice(2), slice(3, 7), slice(10, None))
    )
    own = zip(count(row.tree), draws.duplications, draws.transfers, draws.losses, strict=False)
    return "".join([f"{start}\t{i}\t{middle}\t{d}\t{t}\t{lost}\t{end}\n" for i, d, t, lost in own])


def _tree_lines_of_draws(row: Row, draws: Draws) -> str:
    start, newick = _shared(row, KEY[:2]), tsv.joined([row.newick or ""])
    if not draws.least_resolved:
        end, numbers = f"\t{newick}\t\t\t{newick}\n", range(row.tree, row.tree + row.size)
        return f"{start}\t" + f"{end}{start}\t".join(map(str, numbers)) + end
    resolved = [tsv.joined([x or "", tsv.cell(unique)]) for x, unique in draws.least_resolved]
    return "".join(
        [f"{start}\t{i}\t{newick}\t{own}\t{newick}\n" for i, own in enumerate(resolved, row.tree)]
    )


class Summaries:
    """Counts the rows by their values in the columns that the summaries use."""

    def __init__(self) -> None:
        self._alike, self._of_samples = Counter[tuple[Any, ...]](), Counter[tuple[Any, ...]]()
        self._summed, self._of_sample = (
            attrgetter(*_SUMMED[2:]),
            attrgetter("family", *STATUS_COLUMNS),
        )

    def add(self, row: Row) -> None:
        shared = self._summed(row)
        if draws := row.draws:
            for own, trees in Counter(
                zip(draws.transfers, draws.meets_axioms, strict=True)
            ).items():
                self._alike[own + shared] += trees
        else:
            self._alike[row.transfers, row.meets_axioms, *shared] += 1
        if row.sampled:
            self._of_samples[self._of_sample(row)] += row.size

    def summary(self) -> pd.DataFrame:
        frame = _frame(self._alike, _SUMMED).astype(dict.fromkeys(["weight", *BINS], float))
        return _summary(frame.assign(weight=frame["weight"] * frame["trees"]))

    def trees_by_status(self) -> dict[str, dict[str, int]]:
        """The trees of each status, by column. Here a sample counts as a whole tree."""
        found = {column: Counter[str]() for column in STATUS_COLUMNS}
        for values, trees in self._alike.items():
            for column, status in zip(_SUMMED, values, strict=True):
                if status and column in found:
                    found[column][status] += trees
        return {column: dict(counts) for column, counts in found.items()}

    def samples(self) -> pd.DataFrame:
        return _samples(_frame(self._of_samples, ["family", *STATUS_COLUMNS]))


def _frame(counts: Mapping[tuple[Any, ...], int], columns: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame([*counts], columns=columns, dtype=object)
    return frame.assign(trees=pd.Series([*counts.values()], dtype=int))


def write_table(table: pd.DataFrame, path: Path) -> None:
    tsv.write_cells(
        path, [*map(str, table)], table.astype(object).itertuples(index=False, name=None)
    )


def _summary(frame: pd.DataFrame) -> pd.DataFrame:
    lines = []
    tool_columns = TOOL_COLUMNS if frame["other_model"].any() else []
    for column in STATUS_COLUMNS + tool_columns:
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
    """The names of the classes. They have "to", since a spreadsheet would take 1-9 for a date."""
    ends = [start - 1 for start in starts[1:]]
    spans = [str(a) if a == b else f"{a} to {b}" for a, b in zip(starts, ends, strict=False)]
    return [*spans, f"{starts[-1]} or more"]


def _samples(frame: pd.DataFrame) -> pd.DataFrame:
    feasible = {
        column: (frame["trees"] * (frame[column] == Status.FEASIBLE)).where(frame[column].notna())
        for column in STATUS_COLUMNS
    }
    families = frame.assign(**feasible).groupby("family", sort=False)
    table = families.agg(samples=("trees", "sum"))
    for column in STATUS_COLUMNS:
        name = column.replace("status", "feasible")
        table[name] = families[column].sum(min_count=1)
        table[f"{name}_share"] = table[name] / table["samples"]
    return table.reset_index()
