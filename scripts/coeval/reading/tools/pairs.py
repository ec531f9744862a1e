"""A plain table of orthologous pairs: two genes a line, with or without their species."""

import re
from collections.abc import Iterator
from io import StringIO
from typing import NamedTuple, TextIO

from coeval.errors import InputError
from coeval.io.delimited import (
    GENE_SEPARATOR,
    MISSING,
    PREAMBLE,
    SPECIES_HEADING,
    Table,
    content_lines,
    table_of,
)
from coeval.io.piece import Piece
from coeval.reading.orthology.calls import Calls, Component, Gene
from coeval.reading.synonyms import folded
from coeval.reading.tools.tool import Layout, Tool, reader_of_calls

_COLUMN = re.compile(r"(gene|protein|ortholog|orthologue|species)[ _.-]?([12ab])", re.I)
_ORTHOLOG = re.compile(r"ortholog", re.I)
_GENE_WORD = re.compile(
    r"(gene|protein|ortholog|id|query|subject|target|source)(ue)?s?"
    r"([ _.-]?(id|name))?[ _.-]?[12ab]?|[qs]seqid|from|to|V[12]",
    re.I,
)
_REMARK = re.compile(r".*(score|weight|confidence|support|note|comment|remark).*", re.I)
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


def _table(stream: TextIO) -> Table:
    return table_of(content_lines(stream), lambda row: _columns(row) is not None)


def _shows(head: str) -> bool:
    """Whether the header is that of pairs. With more columns it could list paralogs or hits."""
    start = "\n".join(head[:4000].split("\n")[: 2 * PREAMBLE])
    if start.lstrip().startswith(("(", "<")) or not _COLUMN.search(start):
        return False
    if (columns := _columns(header := _table(StringIO(start)).header)) is None:
        return False
    says_so = any(_ORTHOLOG.match(header[i]) for i in columns.genes)
    others = [x for i, x in enumerate(header) if x and i not in columns.genes + columns.species]
    return says_so or not others or bool(columns.species and all(map(_REMARK.fullmatch, others)))


def _cut(stream: TextIO) -> Iterator[Piece]:
    table = _table(stream)
    columns, calls, spelling = _columns(table.header) or _Columns(), Calls(), dict[str, str]()
    for i, (number, row) in enumerate(table.rows):
        if not i and not table.header:
            _require_plain_pair(number, row)
        if _columns(row):
            raise InputError(f"line {number} is another header than the first; split the file")
        left, right = pair = columns.pair(row)
        genes = [gene for gene in pair if not MISSING.fullmatch(gene[1])]
        odd = [s for s, _ in pair if spelling.setdefault(folded(s), s) != s]
        if not 2 <= len(row) <= columns.width:
            problem = f"expected {columns.width} columns, found {len(row)}; mend the line"
        elif len(genes) < 2 or (columns.species and any(MISSING.fullmatch(s) for s, _ in pair)):
            problem = "a gene or species is missing; fill it in, or remove the line"
        elif any(GENE_SEPARATOR.search(name) for _, name in pair):
            problem = "a cell lists several genes; give each pair a line of its own"
            genes = [(s, name) for s, names in pair for name in GENE_SEPARATOR.split(names)]
        elif odd:
            first_seen = spelling[folded(odd[0])]
            problem = f"the species '{odd[0]}' was '{first_seen}' before; spell it one way"
            genes = [(spelling[folded(s)], name) for s, name in pair]
        elif left == right and not columns.species:
            problem = (
                f"the gene '{left[1]}' is paired with itself; remove the line, or if two species "
                "share the name, add the columns species1 and species2"
            )
        else:
            calls.add([left], [right], number)
            continue
        calls.add_fault(genes, problem, number)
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
