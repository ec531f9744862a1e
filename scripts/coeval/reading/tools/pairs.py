"""A plain table of orthologous pairs: two genes a line, with or without their species."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple, TextIO

from coeval.errors import InputError
from coeval.io.delimited import MISSING, SPECIES_HEADING, cells, delimiter_of
from coeval.io.piece import Piece
from coeval.io.text import lines
from coeval.reading.orthology.calls import Calls, Component, Gene
from coeval.reading.tools.tool import Layout, Tool, reader_of_calls

_COLUMN = re.compile(r"(gene|protein|ortholog|orthologue|species)[ _.-]?([12ab])", re.I)
_ORTHOLOG = re.compile(r"ortholog", re.I)
_GENE_WORD = re.compile(
    r"(gene|protein|ortholog|id|query|subject|target|source)(ue)?s?"
    r"([ _.-]?(id|name))?[ _.-]?[12ab]?|[qs]seqid|from|to|V[12]",
    re.I,
)
_HEADER = "gene1 and gene2, with or without species1 and species2"


class _Columns(NamedTuple):
    """Which columns hold the two genes and their species, and how many there are."""

    genes: tuple[int, ...] = (0, 1)
    species: tuple[int, ...] = ()
    width: int = 2

    def pair(self, row: list[str]) -> list[Gene]:
        row = [*row, *[""] * self.width]
        species = [row[i] for i in self.species] or ["", ""]
        return [(name, row[i]) for name, i in zip(species, self.genes, strict=True)]


def _columns(header: list[str]) -> _Columns | None:
    found: dict[tuple[bool, bool], int] = {}
    for i, cell in enumerate(header):
        if match := _COLUMN.fullmatch(cell):
            key = match[1].lower() == "species", match[2] in "2bB"
            if found.setdefault(key, i) != i:
                return None
    genes, species = (
        tuple(found[kind, side] for side in (False, True) if (kind, side) in found)
        for kind in (False, True)
    )
    is_whole = len(genes) == 2 and len(species) != 1
    return _Columns(genes, species, len(header)) if is_whole else None


def _header(line: str) -> tuple[_Columns, str] | None:
    """The columns and the delimiter, if the line is a header that we know."""
    for delimiter in "\t,; ":
        if columns := _columns(cells(line.lstrip("# ").rstrip("\n"), delimiter)):
            return columns, delimiter
    return None


def _is_content(line: str) -> bool:
    return bool(line.strip('",; \t\n')) and (not line.startswith("#") or bool(_header(line)))


def _shows(head: str) -> bool:
    """Whether the header is that of pairs. With more columns it could list paralogs or hits."""
    first = next(filter(_is_content, head[:4000].split("\n")), "")
    if first.startswith("(") or (found := _header(first)) is None:  # a tree is slow to split
        return False
    columns, delimiter = found
    says_so = any(_ORTHOLOG.match(cells(first.lstrip("# "), delimiter)[i]) for i in columns.genes)
    has_row_names = not cells(first, delimiter)[0]  # as R and pandas write them
    return says_so or columns.width == 2 + len(columns.species) + has_row_names


def _cut(stream: TextIO) -> Iterator[Piece]:
    bare = ((number, line.rstrip("\n").lstrip("\ufeff")) for number, line in lines(stream))
    rows = ((number, line) for number, line in bare if _is_content(line))
    if not (first := list(islice(rows, 200))):
        return
    header = _header(first[0][1])
    columns, delimiter = header or (_Columns(), delimiter_of(first))
    if header is None:
        _require_plain_pair(first[0][0], cells(first[0][1], delimiter))
    calls, needed = Calls(), max(columns.genes + columns.species) + 1
    spelling: dict[str, str] = {}
    for number, line in chain(first, rows):
        row = cells(line, delimiter)
        if header and (line.startswith("#") or _columns(row)):
            if _header(line) != header:
                raise InputError(f"line {number} is another header than the first; split the file")
            continue
        left, right = pair = columns.pair(row)
        if not needed <= len(row) <= columns.width:
            problem = f"expected {columns.width} columns, found {len(row)}; mend the line"
        elif any(MISSING.fullmatch(row[i]) for i in columns.genes + columns.species):
            problem = "a gene or species is missing; fill it in, or remove the line"
        elif ", " in left[1] or ", " in right[1]:
            problem = "a cell lists several genes; give each pair a line of its own"
        elif odd := [s for s, _ in pair if spelling.setdefault(s.casefold(), s) != s]:
            first_seen = spelling[odd[0].casefold()]
            problem = f"the species '{odd[0]}' was '{first_seen}' before; spell it one way"
        elif left == right and not columns.species:
            problem = (
                f"the gene '{left[1]}' is paired with itself; remove the line, or if two species "
                "share the name, add the columns species1 and species2"
            )
        else:
            calls.add([left], [right], number)
            continue
        calls.add_fault([gene for gene in pair if not MISSING.fullmatch(gene[1])], problem, number)
    yield from calls.pieces()


def _require_plain_pair(number: int, row: list[str]) -> None:
    """Refuses a first line that is neither a header that we know nor two genes."""
    if any(map(SPECIES_HEADING.fullmatch, row)):
        raise InputError(f"line {number} is the header of a map; give the file as species_map")
    if len(row) > 2:
        raise InputError(
            f"line {number} has {len(row)} columns; keep the two genes, or name the columns "
            f"in a header: {_HEADER}"
        )
    if row and all(map(_GENE_WORD.fullmatch, row)):
        raise InputError(f"line {number} is an unknown header; name the columns {_HEADER}")


_LAYOUT = Layout("pairs", _shows, _cut, Component.of, may_show_nothing=True)
TOOL = Tool("Pairs", (reader_of_calls(_LAYOUT),))
