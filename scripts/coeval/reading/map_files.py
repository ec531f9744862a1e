"""Reads ``species_map``: one gene-to-species map for all families, or a folder or glob of maps."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from coeval.errors import InputError, blaming
from coeval.io.delimited import (
    GENE_HEADING,
    MISSING,
    PREAMBLE,
    SPECIES_HEADING,
    Line,
    columns_named,
    content_lines,
    table_of,
)
from coeval.io.text import open_text, plain_name
from coeval.reading.file_names import has_tree_ending, reason_by_name
from coeval.settings import Settings

# The forms of one map.

_LIST = re.compile(r"[^:;,\t]++:\s*+[^\s,;]*+(?:\s*+[;,]\s*+[^\s,;]*+)*+")
_RESPELLED = re.compile(r"[^A-Za-z0-9_.-]")
"""What phylogenetics programs may replace with an underscore in the name of a gene."""

_Entry = tuple[int, str, str]
"""A line, a gene and its species."""


@dataclass(frozen=True)
class SpeciesMap:
    """The species of each listed gene, or of each listed ``prefix*``."""

    species: dict[str, str]
    doubts: dict[str, str]
    """For a gene whose entry is no species: where that stands, and the remedy."""

    def entry_for(self, gene: str) -> str:
        """The gene itself, its longest ``prefix*``, or the name that it was respelled from."""
        if gene in self.species:
            return gene
        prefixes = (f"{gene[:end]}*" for end in range(len(gene), 0, -1))
        if prefix := next((prefix for prefix in prefixes if prefix in self.species), ""):
            return prefix
        originals = self._respelled.get(_RESPELLED.sub("_", gene), [])
        return originals[0] if len({self.species[name] for name in originals}) == 1 else gene

    @cached_property
    def _respelled(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for name in filter(_RESPELLED.search, self.species):
            found[_RESPELLED.sub("_", name)].append(name)
        return dict(found)


def read_species_map(path: Path, typed: str) -> SpeciesMap:
    """Columns of gene and species, or lines that list the genes of a species."""
    with open_text(path) as stream:
        content = list(content_lines(stream))
    table: dict[str, str] = {}
    doubts = {}
    for number, gene, species in _entries(content):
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


def _entries(content: list[Line]) -> Iterable[_Entry]:
    """The entries in whichever form the file has. ``a:b,c`` may be read in two ways.

    It is a species and two genes, or a gene with a colon and its species. If every line is like
    that, both readings hold, and the name in the gene tree picks one.
    """
    listed = _after_colons(content)
    if not listed or not all(line.count(",") == 1 for _, line in content if ":" in line):
        return listed or _after_counts(content) or _in_columns(content)
    are_distinct = len({gene for _, gene, _ in listed}) == len(listed)
    return [*_in_columns(content), *(listed if are_distinct else [])]


def _after_colons(content: list[Line]) -> list[_Entry]:
    """Lines of ``species:gene;gene`` or ``species:gene,gene``."""
    start = next((i for i, (_, line) in enumerate(content[:PREAMBLE]) if ":" in line), len(content))
    body = [(n, line.strip(",; \t")) for n, line in content[start:] if not line.startswith("#")]
    is_table = any(re.search(r"[\t;,]", line) for _, line in content[:start] if line[0] != "#")
    if is_table or not all(_LIST.fullmatch(line) for _, line in body):
        return []
    found = []
    for number, line in body:
        species, _, genes = line.partition(":")
        found += [
            (number, g.strip(), species.strip()) for g in re.split("[;,]", genes) if g.strip()
        ]
    return found


def _after_counts(content: list[Line]) -> list[_Entry]:
    """Lines of a species, a count, and that many genes."""
    body = [(number, line.split()) for number, line in content if not line.startswith("#")]
    if not body or not all(len(words) > 2 and words[1].isdecimal() for _, words in body):
        return []
    wrong = [(number, words) for number, words in body if words[1] != str(len(words) - 2)]
    if 2 * len(wrong) >= len(body):
        return []
    for number, (species, count, *genes) in wrong:
        raise InputError(
            f"line {number} counts {count} genes of '{species}' but lists {len(genes)}; mend it"
        )
    return [(number, gene, words[0]) for number, words in body for gene in words[2:]]


def _is_header(row: list[str]) -> bool:
    has_gene = columns_named(row, GENE_HEADING) or sum(map(bool, row)) == 2
    return bool(has_gene and columns_named(row, SPECIES_HEADING))


def _in_columns(content: list[Line]) -> Iterator[_Entry]:
    table, gene, species = table_of(content, _is_header), 0, 1
    if header := table.header:
        species = columns_named(header, SPECIES_HEADING)[0]
        others = [i for i, cell in enumerate(header) if cell and i != species]
        gene = (columns_named(header, GENE_HEADING) or others)[0]
    width = len(header) or 2
    for row in table.rows:
        least = max(gene, species) + 1 if table.delimiter == " " else 2
        if not least <= len(row.cells) <= width or not row.cell(gene):
            raise InputError(
                f"line {row.line}: expected {width} columns, found {sum(map(bool, row.cells))}; "
                "give two, gene and species, or a header that names these two"
            )
        yield row.line, row.cells[gene], row.cell(species)


# The maps of a run, and the lookup of a gene in them.


def map_files(settings: Settings) -> list[str]:
    """The files of ``species_map``, as the user would type them."""
    typed = settings.species_map
    if typed is None:
        return []
    path = settings.path(typed)
    if path.is_dir():
        names = [n for n in os.listdir(path) if n[0] != "." and not reason_by_name(n)]
        found = [os.path.join(typed, name) for name in names if not has_tree_ending(name)]
    elif os.path.lexists(path) or not glob.has_magic(typed):
        return [typed]
    else:
        found = glob.glob(os.path.expanduser(typed), root_dir=settings.relative_to, recursive=True)
    if not (found := sorted(name for name in found if settings.path(name).is_file())):
        raise InputError(f"species_map {typed}: no map is there; check the path")
    return found


class GeneTables:
    """The maps of a run. A gene is sought in the one named after its family, and then in all."""

    def __init__(self, settings: Settings, files: list[str], species: Container[str]) -> None:
        self._settings, self._files, self._species = settings, files, species
        self._read = lru_cache(maxsize=4)(self._load)
        self._named = defaultdict(list)
        for file in files:
            self._named[os.path.splitext(plain_name(os.path.basename(file)))[0]].append(file)
        self._single = self._load(files[0]) if files == [settings.species_map] else None
        self._own: list[str] = []

    def start(self, family: str, own_map: str) -> None:
        """Begins a family. ``own_map`` is the one that a families file names for it, if any."""
        self._own = [own_map] if own_map else self._named.get(family, [])

    def species_of(self, gene: str) -> str:
        is_own = len(self._own) == 1 and self._own != [self._settings.species_map]
        table = self._read(self._own[0]) if is_own else None
        if table is None or table.entry_for(gene) not in table.species:
            table = self._single or self._merged
        species = table.species.get(entry := table.entry_for(gene), "")
        if entry in table.doubts and species not in self._species:
            raise InputError(f"the gene '{gene}' has no species: {table.doubts[entry]}")
        return species

    def near_miss(self, gene: str) -> str:
        table = self._single or self._merged
        if not self._files and self._own:
            table = self._read(self._own[0])
        if gene in table.species.values():
            return (
                "it is in the map's second column, so the columns look swapped: "
                "swap them, or add the first line 'species gene'"
            )
        for listed, species in table.species.items():
            if listed.casefold() == gene.casefold():
                return f"the map has '{listed}', in another case; make the names agree"
            if gene in re.split(r"[:,;]", f"{listed},{species}"):
                return (
                    f"the map's entry '{listed}' looks like a list of genes; "
                    "write every line as species:gene,gene"
                )
            short, long = sorted((gene, listed), key=len)
            if short in long and re.search(rf"(?<![^\W_]){re.escape(short)}(?![^\W_])", long):
                return f"the map has '{listed}'; make the map's names those of the tree"
        return table.doubts.get("", "")

    def _load(self, file: str) -> SpeciesMap:
        with blaming(f"species_map {file}"):
            return read_species_map(self._settings.path(file), file)

    @cached_property
    def _merged(self) -> SpeciesMap:
        """All maps as one. One that cannot be read fails only the families that need it."""
        merged = SpeciesMap({}, {})
        home: dict[str, str] = {}
        for file in self._files:
            try:
                table = self._load(file)
            except InputError as error:
                merged.doubts.setdefault("", f"one map cannot be read ({error})")
                continue
            for gene, species in table.species.items():
                if merged.species.setdefault(gene, species) != species:
                    merged.species[gene] = ""
                    merged.doubts[gene] = (
                        f"{home[gene]} and {file} differ on it; name each map after its family"
                    )
                home.setdefault(gene, file)
            merged.doubts.update(table.doubts)
        return merged
