"""Reads the table of all families, and makes plain families of those that have no tree."""

import os
import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from coeval.errors import InputError, blaming
from coeval.io import limits
from coeval.io.delimited import (
    FAMILY_HEADING,
    GENE_HEADING,
    GENE_SEPARATOR,
    MISSING,
    SPECIES_HEADING,
    Row,
    columns_named,
    open_table,
)
from coeval.model.family import Naming
from coeval.model.plain import PlainFamily, Unrooted
from coeval.phrases import counted, listing
from coeval.reading.preparation import synonyms_of
from coeval.reading.source import Source
from coeval.reading.synonyms import Matcher
from coeval.reading.tools import TOOLS
from coeval.reading.trees.gene_species import longest_of
from coeval.settings import Settings

_NO_SPECIES = re.compile(
    r"|\W*(total|sum|desc(ription)?|annotation|og|gene tree parent clade|x|index|unnamed: 0|"
    r"species|genes|alg\.-conn\.|notes?|comments?|remarks?)",
    re.I,
)
"""Headings that tools put beside the species."""
_COUNT = re.compile(r"(\d+)(?:[.,]0+)?(?:E\+0+)?", re.I)
_SHARING = 25
"""So many single-gene families of a species share a seed. More would inflate a rare draw."""
_FORMS = (
    "give a row for each family and a column for each species, with genes or counts, or three "
    "columns headed family, gene and species"
)


@dataclass
class _Entry:
    """A family as the table has it."""

    path: str
    position: int
    genes: list[str] = field(default_factory=list)
    """Blank in a table of counts."""
    species: list[str] = field(default_factory=list)
    problem: str = ""


@dataclass(frozen=True)
class Treeless:
    """The families that only the gene table has, and what to tell the user about the table."""

    families: list[PlainFamily] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def gene_tables(settings: Settings, sources: Iterable[Source]) -> list[str]:
    """The files of ``gene_table``, or else of an OrthoFinder run whose trees are all input."""
    if not settings.reconcile or settings.gene_table == "none":
        return []
    if (typed := settings.gene_table) and not settings.path(typed).is_dir():
        return [typed]
    folders = (
        {typed} if typed else {os.path.dirname(x.path) for x in sources if x.top in settings.input}
    )
    found = {
        tables
        for folder in folders
        for tool in TOOLS
        if (tables := tool.gene_tables(folder, settings.path, bool(typed)))
    }
    if typed and not found:
        raise InputError(f"gene_table {typed} is a folder without Orthogroups.tsv; give a file")
    return [*found.pop()] if len(found) == 1 else []


def read_treeless(
    settings: Settings,
    tables: Sequence[str],
    trees: Iterable[PlainFamily],
    species: Collection[str],
) -> Treeless:
    """The families of these tables that none of the ``trees`` stands for."""
    if not tables:
        return Treeless()
    table = _GeneTable(species, Matcher(species, synonyms_of(settings)))
    for path in tables:
        with blaming(f"gene_table {path}"):
            table.read(path, settings.path(path))
    with blaming(f"gene_table {tables[0]}"):
        if not table.entries:  # one of several may be only a header, as the unassigned genes
            raise InputError(f"it lists no family; {_FORMS}")
        with_tree, warnings = _match(table.entries, trees)
    if table.unknown:
        warnings.append(
            f"gene_table has genes of {listing(sorted(map(repr, table.unknown)), 10)}, which the "
            "species tree lacks, so those genes were left out; if the names differ, set "
            "species_synonyms"
        )
    wanted = {name: x for name, x in table.entries.items() if name not in with_tree}
    if large := [name for name, x in wanted.items() if len(x.species) > 3]:
        warnings.append(
            f"gene_table has {counted(len(large), 'family')} of four genes or more without a tree, "
            f"such as {large[0]}; they were reconciled from their genes alone, which is less exact"
        )
    families = [*_plain_families(wanted)]
    if unread := [family.note for family in families if not family.was_read]:
        warnings.append(f"{counted(len(unread), 'family')} could not be read, as in {unread[0]}")
    return Treeless(families, warnings)


class _GeneTable:
    """The families of one table or several, with the run's names for their species."""

    def __init__(self, species: Collection[str], matcher: Matcher) -> None:
        self._species, self._matcher = species, matcher
        self.entries: dict[str, _Entry] = {}
        self.unknown: set[str] = set()

    def _known(self, names: Collection[str]) -> int:
        return sum(name in self._species for name in self._matcher.renamed(set(names)))

    def read(self, typed: str, path: Path) -> None:
        def is_header(cells: list[str]) -> bool:
            return self._known(cells) > 1 or _long_columns(cells) is not None

        with open_table(path, is_header) as table:
            header, rows = table.header, [*table.rows]
        if header and not _long_columns(header):
            self._read_wide(typed, header, rows)
        elif rows:
            self._read_long(typed, _long_columns(header) or self._guessed_columns(rows), rows)
        else:
            raise InputError(f"it lists no family; {_FORMS}")

    def _guessed_columns(self, rows: list[Row]) -> tuple[int, int, int]:
        """Without a header: the species by their names, and the genes as the column most varied."""
        values = [{row.cell(i) for row in rows} for i in range(3)]
        species = max(range(3), key=lambda i: self._known(values[i]) / len(values[i]))
        if {len(row.cells) for row in rows[:50]} != {3} or not self._known(values[species]):
            raise InputError(
                f"no heading or column has the run's species, such as '{min(self._species)}'; "
                f"{_FORMS}, and set species_synonyms if the names differ"
            )
        family, gene = sorted({0, 1, 2} - {species}, key=lambda i: (len(values[i]), i))
        if all(map(_COUNT.fullmatch, values[gene] if species else ())) or (
            all(map(_COUNT.fullmatch, values[family])) and len(values[gene]) < len(rows)
        ):
            raise InputError(f"it has no header, and may hold genes or counts; {_FORMS}")
        return family, gene, species

    def _read_long(self, path: str, columns: tuple[int, int, int], rows: list[Row]) -> None:
        names = {row.cell(columns[2]) for row in rows}
        renamed, seen = dict(zip(names, self._matcher.renamed(names), strict=True)), set[object]()
        self._require_most([*renamed.values()])
        for row in rows:
            family, gene, species = map(row.cell, columns)
            if MISSING.fullmatch(family):
                raise InputError(f"line {row.line} has no family; give one, or remove the line")
            if family not in self.entries:
                self.entries[family] = _Entry(path, len(self.entries) + 1)
            entry = self.entries[family]
            if MISSING.fullmatch(gene) or (
                species not in self._species and MISSING.fullmatch(species)
            ):
                entry.problem = f"line {row.line} lacks its gene or its species; fill it in"
            elif (family, gene, species) not in seen:
                seen.add((family, gene, species))
                self._add(entry, [gene], renamed[species])

    def _read_wide(self, path: str, header: list[str], rows: list[Row]) -> None:
        names = self._matcher.renamed(header)
        if all(name in self._species for name in names):  # R gives its row names no heading
            header, names = ["", *header], ["", *names]
        others = [i for i, name in enumerate(names) if name not in self._species]
        headed = [i for i in columns_named(header, FAMILY_HEADING) if i in others]
        family = next((i for i in (*headed, *others) if header[i] or len(others) == 1), others[0])
        if not headed and _NO_SPECIES.fullmatch(header[family]):
            family = others[0]
        columns = {
            i: name
            for i, name in enumerate(names)
            if i not in others or not (i == family or i in headed or _NO_SPECIES.fullmatch(name))
        }
        self._require_most([*columns.values()])
        if len(set(columns.values())) < len(columns):
            ((repeated, _),) = Counter(columns.values()).most_common(1)
            raise InputError(f"two columns are headed '{repeated}'; keep one")
        has_counts = _holds_counts(rows, [i for i in columns if i not in others])
        writes_zeros = has_counts and any(row.cell(i) == "0" for row in rows for i in columns)
        for position, row in enumerate(rows, 1):
            if (name := row.cell(family)).casefold() == "total":
                continue
            if not name or name in self.entries:
                fault = f"repeats the family '{name}'" if name else "has no family"
                raise InputError(f"line {row.line} {fault}; give each row a name of its own")
            entry = self.entries[name] = _Entry(path, position)
            if len(row.cells) > len(header):
                entry.problem = f"line {row.line} has more cells than the header; check its commas"
            for i, species in columns.items():
                cell = row.cell(i)
                if has_counts and (count := _COUNT.fullmatch(cell)):
                    self._add(entry, [""] * min(int(count[1]), limits.MAX_GENES + 1), species)
                elif has_counts and (cell or writes_zeros) and species in self._species:
                    entry.problem = f"line {row.line} has '{cell}' for {species}; give a count"
                elif not has_counts and cell != "*" and not MISSING.fullmatch(cell):
                    self._add(entry, [*filter(None, GENE_SEPARATOR.split(cell))], species)

    def _require_most(self, names: Collection[str]) -> None:
        unknown = sorted(set(names).difference(self._species))
        if len(set(names)) - len(unknown) < min(len(self._species), len(set(names))) / 2:
            raise InputError(
                f"its species {listing([*map(repr, unknown)])} are not those of the trees, such as "
                f"'{min(self._species)}'; make them agree, or set species_synonyms"
            )

    def _add(self, entry: _Entry, genes: list[str], species: str) -> None:
        if species in self._species:
            entry.genes += genes
            entry.species += [species] * len(genes)
        elif genes:
            self.unknown.add(species)


def _long_columns(header: list[str]) -> tuple[int, int, int] | None:
    """The columns of the family, the gene and the species, if the header names all three."""
    family, gene, species = (
        columns_named(header, heading)
        for heading in (FAMILY_HEADING, GENE_HEADING, SPECIES_HEADING)
    )
    return (family[0], gene[0], species[0]) if family and gene and species else None


def _holds_counts(rows: list[Row], columns: list[int]) -> bool:
    """Genes may have numbers for names, but those neither repeat in a species nor are all small."""
    filled = [
        (i, row.cell(i)) for row in rows for i in columns if not MISSING.fullmatch(row.cell(i))
    ]
    numbers = [(i, int(count[1])) for i, cell in filled if (count := _COUNT.fullmatch(cell))]
    if sum(count == 0 for _, count in numbers) > len(columns):  # one gene of each may be called 0
        return True
    if 10 * len(numbers) < 9 * len(filled):
        return False
    return len(set(numbers)) < len(numbers) or all(count < 100 for _, count in numbers)


def _match(entries: dict[str, _Entry], trees: Iterable[PlainFamily]) -> tuple[set[str], list[str]]:
    """The table's families that have a tree, found by name or else by genes; and the warnings.

    A tree's name may go on after a separator, as in OG1.fa.aln.
    """

    @cache
    def family_of_gene() -> dict[tuple[str, str], str]:
        return {
            key: name for name, x in entries.items() for key in zip(x.species, x.genes, strict=True)
        }

    def by_genes(tree: PlainFamily) -> set[str]:
        keys = [*zip(tree.species, tree.genes, strict=True)]
        keys += [(species, gene[len(species) + 1 :]) for species, gene in keys]  # OrthoFinder's
        return {family_of_gene()[key] for key in keys if key[1] and key in family_of_gene()}

    in_trees, unsure, unmatched, total = defaultdict[str, Counter[str]](Counter), set[str](), [], 0
    for tree in trees:
        total += 1
        name = tree.naming.name
        found = {name} if name in entries else by_genes(tree)
        if not found and ":" not in name:  # a tree's number in its file is no name
            found = {longest_of(name, entries)} - {""}
        if not found:
            unmatched.append(name)
        for family in found:
            in_trees[family].update(tree.species)
        if len(found) > 1 or not tree.was_read:
            unsure |= found
    if 2 * len(unmatched) > total:
        raise InputError(
            f"it lacks {len(unmatched):,} of the {total:,} families that have a tree, such as "
            f"'{min(unmatched)}' (its own are named like '{next(iter(entries), '')}'), so they "
            "would count twice; set family_pattern to extract those names from the file names"
        )
    warnings = []
    if unmatched:
        warnings.append(
            f"gene_table lacks {counted(len(unmatched), 'family')} with a tree, such as "
            f"{min(unmatched)}; one that it lists by another name counts twice, unless you set "
            "family_pattern"
        )
    differing = (x for x in in_trees.keys() - unsure if in_trees[x] != Counter(entries[x].species))
    if differ := sorted(differing):
        own, listed = in_trees[differ[0]], Counter(entries[differ[0]].species)
        species = min(name for name in own | listed if own[name] != listed[name])
        warnings.append(
            f"the tree and gene_table disagree on {counted(len(differ), 'family')}, and the tree "
            f"was taken: {differ[0]} has {counted(own[species], 'gene')} of {species} in its tree "
            f"and {listed[species]:,} in the table"
        )
    return set(in_trees), warnings


def _plain_families(entries: dict[str, _Entry]) -> Iterator[PlainFamily]:
    """The families in the order of the tables' rows, less those without any gene."""
    singles = Counter[str]()
    for name, entry in sorted(entries.items(), key=lambda x: (x[1].path, x[1].position)):
        naming, size = Naming(name, f"{entry.path}:{entry.position}"), len(entry.species)
        if size > limits.MAX_GENES:
            entry.problem = f"{name} has more than {limits.MAX_GENES:,} genes; split it"
        if entry.problem:
            note = f"{entry.path}: {entry.problem}"
            yield PlainFamily(entry.path, entry.position, naming, note=note, genes_only=True)
        elif size:
            seed = 0
            if size == 1:
                singles[species := entry.species[0]] += 1
                seed = zlib.crc32(species.encode(errors="replace")) << 24
                seed += 1 + singles[species] // _SHARING
            yield PlainFamily(
                entry.path,
                entry.position,
                naming,
                _gene_names(entry),
                tuple(entry.species),
                _star(size),
                genes_only=True,
                shared_seed=seed,
            )


def _gene_names(entry: _Entry) -> tuple[str, ...]:
    """A table of counts names no gene, so each goes by its species and its number there."""
    numbers, names = Counter[str](), []
    for gene, species in zip(entry.genes, entry.species, strict=True):
        numbers[species] += 1
        names.append(gene or f"{species}#{numbers[species]}")
    return tuple(names)


@cache
def _star(genes: int) -> Unrooted:
    return Unrooted.of([-1, *[0] * genes], [-1, *range(genes)], [None] * (genes + 1))
