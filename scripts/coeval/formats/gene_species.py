"""Finds the species of a gene whose file does not state it."""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from coeval.errors import InputError
from coeval.formats.text import lines, open_text
from coeval.model.species_tree import SpeciesTree

_SEPARATOR = re.compile(r"[\W_]|\Z")
_GENERAX_LINE = re.compile(r"[^:;,\t]+:[^\t,]*")
_SPECIES_HEADING = re.compile(
    r"(species|taxon|taxa|organism|genome|strain)([ _.]?(name|id))?", re.I
)
_GENE_HEADING = re.compile(r"(genes?|leaf|tip|protein|sequence|seq)([ _.]?(name|id))?", re.I)


@dataclass(frozen=True)
class SpeciesRule:
    table: Mapping[str, str] | None = None
    pattern: re.Pattern[str] | None = None
    given: SpeciesTree | None = None

    def find(self, gene: str, stored: SpeciesTree | None, number: str = "") -> str:
        """The species by the first rule that gives one.

        ``number`` is a tool's own id for the species. It serves unless a rule gives a name.
        """
        if self.table is not None and gene in self.table:
            return self.table[gene]
        if self.pattern is not None and (match := self.pattern.search(gene)) and match[1]:
            return match[1]
        for tree in (stored, self.given):
            if tree is not None:
                if number in tree.leaf_of:
                    return number
                if species := longest_prefix(gene, tree):
                    return species
        if number and self.table is None and self.pattern is None:
            return number
        raise InputError(self._complaint(gene, has_tree=bool(stored or self.given)))

    def _complaint(self, gene: str, has_tree: bool) -> str:
        tried = ["the file states none"]
        if self.table is not None:
            tried.append("species_map does not list it")
        if self.pattern is not None:
            tried.append(f"species_pattern '{self.pattern.pattern}' does not match it")
        if has_tree:
            tried.append("no species of the species tree begins its name")
        return (
            f"no species for the gene '{gene}': {', '.join(tried)}; "
            "give a species_map, species_pattern or species_tree that covers it"
        )


def longest_prefix(gene: str, tree: SpeciesTree) -> str:
    """The longest species name that begins the gene's and is followed by a separator or the end."""
    found = ""
    for separator in _SEPARATOR.finditer(gene, 0, 1000):
        if gene[: separator.start()] in tree.leaf_of:
            found = gene[: separator.start()]
    return found


def read_species_map(path: Path) -> dict[str, str]:
    """Two columns of gene and species, or GeneRax's ``species:gene;gene``."""
    with open_text(path) as stream:
        rows = [(n, line.strip()) for n, line in lines(stream) if line.strip(' \t\n,;"\xa0')]
    rows = [(n, line) for n, line in rows if not line.startswith(("#", "sep="))]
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


def _generax_rows(rows: list[tuple[int, str]]) -> list[tuple[int, str, str]]:
    if not all(_GENERAX_LINE.fullmatch(line) for _, line in rows):
        return []
    found = []
    for number, line in rows:
        species, _, genes = line.partition(":")
        found += [(number, g.strip(), species.strip()) for g in genes.split(";") if g.strip()]
    return found


def _column_rows(rows: list[tuple[int, str]]) -> Iterable[tuple[int, str, str]]:
    def cells(line: str, delimiter: str) -> list[str]:
        try:
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return []
        return [cell.strip() for cell in row if cell.strip()]

    delimiter = max("\t,; ", key=lambda d: sum(len(cells(x, d)) == 2 for _, x in rows[:200]))
    gene, species, started = 0, 1, False
    for i, (number, line) in enumerate(rows):
        row = cells(line, delimiter)
        if len(row) != 2:
            if i == 0 and len(rows) > 1:
                continue  # a title
            raise InputError(
                f"line {number}: expected two columns, found {len(row)}; give gene and species"
            )
        if not started and (_SPECIES_HEADING.fullmatch(row[0]) or _GENE_HEADING.fullmatch(row[1])):
            gene, species = 1, 0
        elif started or not _SPECIES_HEADING.fullmatch(row[1]):
            yield number, row[gene], row[species]
        started = True
