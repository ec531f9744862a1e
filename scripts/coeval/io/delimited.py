"""The one reader of the user's tables, however they were saved."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple, TextIO

from coeval.io.newick import unquote
from coeval.io.text import lines, open_text

PREAMBLE = 12
"""How many lines of titles may come before the table."""
SPECIES_HEADING = re.compile(r"(species|taxon|taxa|organism|genome|strain)([ _.]?(name|id))?", re.I)
GENE_HEADING = re.compile(r"(genes?|leaf|tip|protein|sequence|seq)([ _.]?(name|id))?", re.I)
FAMILY_HEADING = re.compile(
    r"((gene[ _.]?)?famil(y|ies)|ortho(log(ous)?[ _.]?)?group|h?og|cluster|group)"
    r"([ _.]?(name|id))?",
    re.I,
)
MISSING = re.compile(r"|<?NA>?|n/a|nan|null|none|[-?.]|#[A-Z/0]+[!?]?", re.I)
"""What R, pandas and spreadsheets write where they have no value."""
GENE_SEPARATOR, ITEM_SEPARATOR = re.compile(r"\s*[,;]\s*"), re.compile(r"\s*[,;|]\s*")
"""What divides a list within a cell. The name of a gene may hold a bar."""
ALIGNED = "  "
"""The delimiter of columns that are padded with spaces, and whose cells may hold single ones."""
_PROBED_LINES = 200
_PROSE = re.compile(r"[^\W\d_] [^\W\d_]|: ")
_NUMBER = re.compile(r"\d*[.,]?\d+%?")
_NO_CONTENT = re.compile(r"[\s\",;]*+|sep=.*|\s*+[-=]{4,}\s*+|```\w*")

Line = tuple[int, str]
"""A line's number from 1, and its text."""


class Row(NamedTuple):
    """A line of a table. Blank cells at its end may be left out."""

    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A table without its titles, comments and empty columns."""

    header: list[str]
    """Empty if it has none."""
    rows: Iterator[Row]
    delimiter: str


def content_lines(stream: TextIO) -> Iterator[Line]:
    """The lines that are neither blank nor a horizontal rule."""
    for number, line in lines(stream):
        if not _NO_CONTENT.fullmatch(line := line.lstrip("\ufeff").strip(" \n")):
            yield number, line


@contextmanager
def open_table(path: Path, is_header: Callable[[list[str]], bool]) -> Iterator[Table]:
    with open_text(path) as stream:
        yield table_of(content_lines(stream), is_header)


def table_of(
    content: Iterable[Line], is_header: Callable[[list[str]], bool], delimiter: str = ""
) -> Table:
    """The table in some lines. ``is_header`` tells the header by its cells.

    All that stands above the header is a title. Without a header, so are the first lines that have
    too few or too many cells to be rows. A header may be a comment, and may recur.
    """
    rest = iter(content)
    first = list(islice(rest, _PROBED_LINES))
    delimiter = delimiter or delimiter_of(first)
    header, start = _header_and_start(first, delimiter, is_header)
    folded = [cell.casefold() for cell in header]

    def rows_in(some: Iterable[Line]) -> Iterator[Row]:
        for number, line in some:
            if not line.startswith("#"):
                row = cells(line, delimiter)
                if len(row) != len(folded) or [cell.casefold() for cell in row] != folded:
                    yield Row(number, row)

    probed = list(rows_in(first[start:]))
    if header and _has_row_names(probed, len(header)):
        header = ["", *header]
    filled = {i for row in (header, *(r.cells for r in probed)) for i, x in enumerate(row) if x}
    rows: Iterator[Row] = chain(probed, rows_in(rest))
    # Under a header an empty column does no harm, and rows further down may fill it.
    if not header and (empty := set(range(max(filled, default=0))) - filled):
        rows = (Row(n, [x for i, x in enumerate(row) if x or i not in empty]) for n, row in rows)
    return Table(header, rows, delimiter)


def _header_and_start(
    first: list[Line], delimiter: str, is_header: Callable[[list[str]], bool]
) -> tuple[list[str], int]:
    """The header, and the position of the line after it or after the titles."""
    header: list[str] = []
    start, is_in_titles = 0, True
    for i, (_, line) in enumerate(first[:PREAMBLE]):
        is_comment = line.startswith("#")
        if is_header(row := cells(line.lstrip("# "), delimiter)):
            header, start = row, i + 1
            if not is_comment:  # a comment may yet be followed by the real header
                break
        elif is_comment:
            continue
        elif not header and _is_title(row, delimiter, first[i + 1 :]):
            start = i + 1 if is_in_titles else start
        elif not header and _may_be_a_title(row, line):  # it is one only if a header follows
            is_in_titles = False
        else:
            break
    return header, start


def _is_title(row: list[str], delimiter: str, below: list[Line]) -> bool:
    """Whether a line is prose above a table. A key with a blank value is a row."""
    if not below:
        return False
    width = len(cells(below[-1][1], delimiter))
    if delimiter == " ":
        return len(row) == 1 or len(row) > width == 2
    filled = [cell for cell in row if cell]
    is_prose = any(" " in cell for cell in filled[:1]) and not filled[-1][-1].isdigit()
    return (
        len(row) < 2
        or (len(filled) < 2 and is_prose)
        or (delimiter == "," and is_prose and len(row) != width)
    )


def _may_be_a_title(row: list[str], line: str) -> bool:
    return not row[-1] or bool(_PROSE.search(line) and not _NUMBER.fullmatch(row[-1]))


def _has_row_names(rows: list[Row], width: int) -> bool:
    """Whether each row starts with a number that has no heading, as from R's write.table."""
    return bool(rows) and all(len(row) == width + 1 and row[0].isdigit() for _, row in rows)


def delimiter_of(first: list[Line]) -> str:
    """The delimiter that cuts most lines below the titles. Spaces lose a tie."""
    rows = [line for _, line in first if not line.startswith("#")]

    def lines_cut(delimiter: str) -> int:
        is_cut = [len(cells(line, delimiter)) > 1 for line in rows]
        return sum(is_cut[PREAMBLE:] or is_cut[len(rows) // 2 :])

    found = max(("\t", ";", ",", ALIGNED, " "), key=lines_cut)
    if found == ALIGNED and len({len(cells(line, " ")) for line in rows[-PREAMBLE:]}) == 1:
        return " " if len(cells(rows[0], " ")) == len(cells(rows[-1], " ")) else ALIGNED
    return found


def cells(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without the blank ones at its end beyond the second."""
    whole, line = line, line.rstrip(",; \t")
    if delimiter == ALIGNED:
        row = re.split(r"\s{2,}", line.strip())
    elif '"' not in line and delimiter != " ":
        row = line.split(delimiter)
    else:
        try:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return []
    row = [unquote(cell.strip()) for cell in row]
    while row and not row[-1]:
        row.pop()
    if len(row) == 1 and delimiter in whole[len(row[0]) :].replace(" ", ""):
        row.append("")
    return row


def columns_named(header: list[str], heading: re.Pattern[str]) -> list[int]:
    return [i for i, cell in enumerate(header) if heading.fullmatch(cell)]
