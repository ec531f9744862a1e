"""Reads a table of genes and their species."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from coeval.errors import InputError
from coeval.io.delimited import (
    MISSING,
    PREAMBLE,
    SPECIES_HEADING,
    Lines,
    cells,
    delimiter_of,
    rows_of,
)

_LIST = re.compile(r"[^:;,\t]++:\s*+[^\s,;]*+(?:\s*+[;,]\s*+[^\s,;]*+)*+")
_GENE = re.compile(r"#?\s*(genes?|leaf|tip|protein|sequence|seq)([ _.]?(name|id))?", re.I)


@dataclass(frozen=True)
class SpeciesMap:
    """The species of each listed gene, or of each listed ``prefix*``."""

    species: dict[str, str]
    doubts: dict[str, str]
    """For a gene whose entry is no species: where that stands, and the remedy."""

    def entry_for(self, gene: str) -> str:
        """The gene itself if it is listed, or else the longest listed ``prefix*`` of its name."""
        if gene in self.species:
            return gene
        prefixes = (f"{gene[:end]}*" for end in range(len(gene), 0, -1))
        return next((prefix for prefix in prefixes if prefix in self.species), gene)


def read_species_map(path: Path, typed: str) -> SpeciesMap:
    """Columns of gene and species, or lines of ``species:gene;gene`` or ``species:gene,gene``."""
    rows = rows_of(path)
    table: dict[str, str] = {}
    doubts = {}
    for number, gene, species in _entries(rows):
        if table.setdefault(gene, species) != species:
            raise InputError(
                f"line {number}: the gene '{gene}' is listed under both '{table[gene]}' and "
                f"'{species}'; keep one, and put genes in the first column"
            )
        if MISSING.fullmatch(species):
            doubts[gene] = f"line {number} of {typed} has the missing value '{species}'; fill it in"
    if not table:
        raise InputError("it lists no gene; give two columns, gene and species")
    return SpeciesMap(table, doubts)


def _entries(rows: Lines) -> Iterable[tuple[int, str, str]]:
    """The line, gene and species of each entry. ``a:b,c`` may be read in two ways.

    It is a species and two genes, or a gene with a colon and its species. If every line is like
    that, both readings hold, and the name in the gene tree picks one.
    """
    listed = _listed_rows(rows)
    if not listed or not all(line.count(",") == 1 for _, line in rows if ":" in line):
        return listed or _column_rows(rows)
    are_distinct = len({gene for _, gene, _ in listed}) == len(listed)
    return [*_column_rows(rows), *listed * are_distinct]


def _listed_rows(rows: Lines) -> list[tuple[int, str, str]]:
    start = next((i for i, (_, line) in enumerate(rows[:PREAMBLE]) if ":" in line), len(rows))
    body = [
        (number, line.rstrip(",; \t")) for number, line in rows[start:] if not line.startswith("#")
    ]
    is_table = any(re.search(r"[\t;,]", line) for _, line in rows[:start] if line[0] != "#")
    if is_table or not all(_LIST.fullmatch(line) for _, line in body):
        return []
    found = []
    for number, line in body:
        species, _, genes = line.partition(":")
        found += [
            (number, g.strip(), species.strip()) for g in re.split("[;,]", genes) if g.strip()
        ]
    return found


def _column_rows(rows: Lines) -> Iterator[tuple[int, str, str]]:
    delimiter = delimiter_of(rows)
    start, gene, species, width = _heading([cells(line, delimiter) for _, line in rows[:PREAMBLE]])
    if _has_row_names([cells(line, delimiter) for _, line in rows[:200]], start, width):
        start, gene, species, width = 1, gene + 1, species + 1, width + 1
    in_preamble = start == 0
    for number, line in rows[start:]:
        row = cells(line, delimiter)
        is_title = in_preamble and (not any(row[1:]) or (delimiter == " " and len(row) > 2))
        if line.startswith("#") or (is_title and number != rows[-1][0]):
            continue
        if not max(gene, species) < len(row) <= width or not row[gene]:
            raise InputError(
                f"line {number}: expected {width} columns, found {len(list(filter(None, row)))}; "
                "give two, gene and species, or a header that names these two"
            )
        in_preamble = False
        yield number, row[gene], row[species]


def _has_row_names(rows: list[list[str]], start: int, width: int) -> bool:
    """Whether each row starts with a number that has no heading, as from R's write.table."""
    if start > 1 or len(rows) < 2 or len(rows[0]) != width:
        return False
    return all(len(row) == width + 1 and row[0].isdigit() for row in rows[1:])


def _heading(rows: list[list[str]]) -> tuple[int, int, int, int]:
    """The row at which the data start, the columns of gene and species, and how many there are."""
    for i, row in enumerate(rows):
        gene, species = (
            [j for j, c in enumerate(row) if w.fullmatch(c)] for w in (_GENE, SPECIES_HEADING)
        )
        if gene and species:
            return i + 1, gene[0], species[0], len(row)
        if species and len(row) == 2 and i == 0:
            return 1, 1 - species[0], species[0], 2
    return 0, 0, 1, 2
