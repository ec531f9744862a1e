"""Writes TSV tables. A spreadsheet that opens one must not run a name as a formula."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from operator import call
from pathlib import Path
from typing import Any, TextIO

from coeval.io.files import replacing, write_text
from coeval.io.newick_writer import quote

_FORMULA = re.compile(r"'*\s*[=+\-@]")
_LISTED = re.compile(r"'((?:[^']|'')*)'|([^,]+)")
NEWICK_COLUMNS = ("newick", "least_resolved", "given_newick")


def cell(value: Any) -> str:
    """A value as text. A would-be formula gets an apostrophe in front, even if it has one."""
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
    """The cell of a tree. It needs no guard: it starts with a bracket, or with a quoted name."""
    return value if isinstance(value, str) else ""


def joined(cells: Sequence[str]) -> str:
    """Cells as a line or a part of one, with quotes where they are needed."""
    line = "\t".join(cells)
    if line and line.count("\t") < len(cells) and not ('"' in line or "\n" in line or "\r" in line):
        return line  # csv is slow on long cells
    csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\r\n").writerow(cells)
    return text.getvalue()[:-2]


def lone_cell(text: str) -> str:
    """A text as it stands in a line, for a writer that joins the cells itself."""
    return joined([cell(text)]) if text else ""


def row_writer(stream: TextIO, columns: Sequence[str]) -> Callable[[Iterable[Any]], None]:
    """Writes the header, and returns what writes a row from its values."""
    stream.write(f"{joined(columns)}\n")
    kinds = [_newick if column in NEWICK_COLUMNS else cell for column in columns]

    def write_row(values: Iterable[Any]) -> None:
        stream.write(f"{joined([*map(call, kinds, values)])}\n")

    return write_row


@contextmanager
def opened(path: Path) -> Iterator[TextIO]:
    """A stream for the text of a table, which appears when the block ends."""
    with (
        replacing(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        yield stream


@contextmanager
def writing(path: Path, columns: Sequence[str]) -> Iterator[Callable[[Iterable[Any]], None]]:
    """A ``row_writer`` for a file, which appears when the block ends."""
    with opened(path) as stream:
        yield row_writer(stream, columns)


def table(columns: Sequence[str], rows: Iterable[object]) -> str:
    """The text of a table, from rows that have an attribute for each column."""
    write_row = row_writer(text := io.StringIO(), columns)
    for row in rows:
        write_row([getattr(row, column) for column in columns])
    return text.getvalue()


def write(path: Path, columns: Sequence[str], rows: Iterable[object]) -> None:
    write_text(path, table(columns, rows))


def write_cells(path: Path, columns: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    with writing(path, columns) as write_row:
        for row in rows:
            write_row(row)


def write_figures(path: Path, figures: Mapping[str, object]) -> None:
    """A table with a row for each ``quantity`` and its ``value``."""
    write_cells(path, ["quantity", "value"], figures.items())
