"""The text of table cells. A spreadsheet that opens a table must not run a name as a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from operator import call
from pathlib import Path
from typing import Any

from coeval.io.files import replacing, write_text
from coeval.io.newick_writer import quote

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_LISTED = re.compile(r"'((?:[^']|'')*)'|([^,]+)")
NEWICK_COLUMNS = ("newick", "least_resolved", "given_newick")


def cell(value: Any) -> str:
    """Text that would be a formula gets an apostrophe in front, as does such text with one."""
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if type(value) is int:
        return str(value)
    if value is None or value != value:  # noqa: PLR0124 - true of NaN alone
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, list):
        return cell(",".join(map(quote, value)))
    return f"{round(value, 6):.15g}"


def text_of(cell: str) -> str:
    """Undoes the guard of ``cell``."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def names_of(cell: str) -> list[str]:
    """The list that ``cell`` joined."""
    found = _LISTED.findall(text_of(cell))
    return [plain or quoted.replace("''", "'") for quoted, plain in found]


def _newick(value: Any) -> str:
    """It needs no guard: it starts with a bracket, or with a name that ``quote`` has seen."""
    return value if isinstance(value, str) else ""


def cells(column: str, values: Iterable[Any]) -> list[str]:
    return list(map(_newick if column in NEWICK_COLUMNS else cell, values))


@contextmanager
def writing(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Iterable[Any]], object]]:
    """For a table too large to hold. Each row is given as its values."""
    with (
        replacing(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        write = csv.writer(stream, delimiter="\t", lineterminator="\n").writerow
        write(columns)
        kinds = [_newick if column in NEWICK_COLUMNS else cell for column in columns]

        def write_row(values: Iterable[Any]) -> None:
            line = "\t".join(texts := [*map(call, kinds, values)])
            if line.count("\t") >= len(texts) or '"' in line or "\n" in line or "\r" in line:
                write(texts)
            else:
                stream.write(f"{line}\n")  # csv is slow on long cells

        yield write_row


def table(columns: Sequence[str], rows: Sequence[dict[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(cells(c, (row.get(c) for row in rows)) for c in columns), strict=True))
    return text.getvalue()


def write(path: Path, columns: Sequence[str], rows: Sequence[dict[str, Any]]) -> None:
    write_text(path, table(columns, rows))


def write_figures(path: Path, figures: Mapping[str, Any]) -> None:
    """A table with a row for each ``quantity`` and its ``value``."""
    write(path, ["quantity", "value"], [{"quantity": k, "value": v} for k, v in figures.items()])
