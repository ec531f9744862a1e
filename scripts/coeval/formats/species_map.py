"""Reads a table of genes and their species."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from coeval.errors import InputError
from coeval.formats.newick import unquote
from coeval.formats.text import lines, open_text

_GENERAX_LINE = re.compile(r"[^:;,\t]++:\s*+[^\s,;]*+(?:\s*+;\s*+[^\s,;]*+)*+")
_SPECIES = re.compile(r"#?\s*(species|taxon|taxa|organism|genome|strain)([ _.]?(name|id))?", re.I)
_GENE = re.compile(r"#?\s*(genes?|leaf|tip|protein|sequence|seq)([ _.]?(name|id))?", re.I)
_PREAMBLE = 6
"""How many lines of titles may come before the table."""

Lines = list[tuple[int, str]]


def read_species_map(path: Path) -> dict[str, str]:
    """Columns of gene and species, or GeneRax's ``species:gene;gene``."""
    with open_text(path) as stream:
        rows = [(number, line.strip().rstrip(",; \t")) for number, line in lines(stream)]
    rows = [(n, line) for n, line in rows if line.strip('",;\t') and not line.startswith("sep=")]
    table: dict[str, str] = {}
    for number, gene, species in _generax_rows(rows) or _column_rows(rows):
        if table.setdefault(gene, species) != species:
            raise InputError(
                f"line {number}: the gene '{gene}' is listed under both '{table[gene]}' and "
                f"'{species}'; keep one, and put genes in the first column"
            )
    if not table:
        raise InputError("it lists no gene; give two columns, gene and species")
    return table


def _generax_rows(rows: Lines) -> list[tuple[int, str, str]]:
    start = next((i for i, (_, line) in enumerate(rows[:_PREAMBLE]) if ":" in line), len(rows))
    body = [(number, line) for number, line in rows[start:] if not line.startswith("#")]
    is_table = any(re.search(r"[\t;,]", line) for _, line in rows[:start] if line[0] != "#")
    if is_table or not all(_GENERAX_LINE.fullmatch(line) for _, line in body):
        return []
    found = []
    for number, line in body:
        species, _, genes = line.partition(":")
        found += [(number, g.strip(), species.strip()) for g in genes.split(";") if g.strip()]
    return found


def _column_rows(rows: Lines) -> Iterator[tuple[int, str, str]]:
    def fit(delimiter: str) -> tuple[int, int]:
        widths = [len(_cells(line, delimiter)) for _, line in rows[:200]]
        return sum(width >= 2 for width in widths[_PREAMBLE:] or widths[-1:]), delimiter != " "

    delimiter = max("\t,; ", key=fit)
    start, gene, species, width = _heading(
        [_cells(line, delimiter) for _, line in rows[:_PREAMBLE]]
    )
    in_preamble = start == 0
    for number, line in rows[start:]:
        row = _cells(line, delimiter)
        is_title = in_preamble and (len(row) == 1 or (delimiter == " " and len(row) > 2))
        if line.startswith("#") or (is_title and number != rows[-1][0]):
            continue
        if not max(gene, species) < len(row) <= width or not (row[gene] and row[species]):
            raise InputError(
                f"line {number}: expected {width} columns, found {len(list(filter(None, row)))}; "
                "give two, gene and species, or a header that names these two"
            )
        in_preamble = False
        yield number, row[gene], row[species]


def _heading(rows: list[list[str]]) -> tuple[int, int, int, int]:
    """The row at which the data start, the columns of gene and species, and how many there are."""
    for i, row in enumerate(rows):
        gene, species = (
            [j for j, c in enumerate(row) if w.fullmatch(c)] for w in (_GENE, _SPECIES)
        )
        if gene and species:
            return i + 1, gene[0], species[0], len(row)
        if species and len(row) == 2 and i == 0:
            return 1, 1 - species[0], species[0], 2
    return 0, 0, 1, 2


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []
    return [unquote(cell.strip()) for cell in row]
