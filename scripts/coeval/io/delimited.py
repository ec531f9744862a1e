"""Splits a small table of the user's into cells, however it was saved."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from coeval.io.newick import unquote
from coeval.io.text import lines, open_text

PREAMBLE = 6
"""How many lines of titles may come before the table."""
SPECIES_HEADING = re.compile(
    r"#?\s*(species|taxon|taxa|organism|genome|strain)([ _.]?(name|id))?", re.I
)
MISSING = re.compile(r"|<?NA>?|n/a|nan|null|none|[-?.]|#[A-Z/0]+[!?]?", re.I)
"""What R, pandas and spreadsheets write where they have no value."""

Lines = list[tuple[int, str]]


def rows_of(path: Path) -> Lines:
    """The numbered lines that are not blank."""
    with open_text(path) as stream:
        rows = [(number, line.strip(" \n").lstrip("\t")) for number, line in lines(stream)]
    return [(n, line) for n, line in rows if line.strip('",; \t') and not line.startswith("sep=")]


def delimiter_of(rows: Lines) -> str:
    def fit(delimiter: str) -> tuple[int, int, int]:
        widths = [len(cells(line, delimiter)) for _, line in rows[:200]]
        is_cut = [width >= 2 for width in widths]
        return sum(is_cut[PREAMBLE:] or is_cut[-1:]), delimiter != " ", sum(is_cut)

    return max("\t,; ", key=fit)


def cells(line: str, delimiter: str) -> list[str]:
    """The cells of a line, without the blank ones at its end beyond the second."""
    bare = line.rstrip(",; \t")
    try:
        row = next(csv.reader([bare], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    blank = len(row) == 1 and delimiter in line[len(bare) :]
    return [unquote(cell.strip()) for cell in row] + [""] * blank


def cells_of(rows: Lines) -> Iterator[tuple[int, list[str]]]:
    delimiter = delimiter_of(rows)
    return ((number, cells(line, delimiter)) for number, line in rows if not line.startswith("#"))
