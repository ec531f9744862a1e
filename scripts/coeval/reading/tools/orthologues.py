"""OrthoFinder's folder of orthologues. A family spans its tables, so they are read as one."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path
from typing import TextIO

from coeval.errors import InputError, blaming
from coeval.io.delimited import cells
from coeval.io.piece import Piece
from coeval.io.text import lines, open_text, plain_name
from coeval.model.family import Naming
from coeval.model.species_tree import SpeciesTree
from coeval.reading.orthology.calls import Calls, Component, Gene
from coeval.reading.tools.orthofinder import ORTHOLOGUES, gene_tree_folders, species_tree_in
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import Folder, FolderInput, Layout, Tool, reader_of_calls, refusal
from coeval.reading.trees.reading import Aids
from coeval.reading.trees.side_files import above

_NAME = "OrthoFinder's Orthologues"
_OF_PAIR = re.compile(r"(.+)__v__(.+)\.tsv")
_OF_SPECIES = re.compile(r"\s*Orthogroup\tSpecies\t[^\t\n]+\tOrthologs\s")
_RESTORE = "restore the folder from OrthoFinder's output"


def _folder_of(table: Path) -> Path:
    folder = Path(os.path.abspath(table)).parent
    pair = _OF_PAIR.fullmatch(plain_name(table.name))
    return folder.parent if pair and folder.name == f"{ORTHOLOGUES}_{pair[1]}" else folder


def _naming(name: str, folder: Folder) -> Naming | None:
    if not name.endswith(".tsv"):
        return None
    pair = _OF_PAIR.fullmatch(name)
    if pair or f"{ORTHOLOGUES}_{name.removesuffix('.tsv')}" in folder.names:
        return Naming(ORTHOLOGUES)
    is_inside = os.path.basename(os.path.abspath(folder.path)) == ORTHOLOGUES
    return Naming(ORTHOLOGUES) if is_inside and _is_of_species(folder.path, name) else None


def _is_of_species(folder: Path, name: str) -> bool:
    """Whether a table has one species against all. An unreadable one counts, to get its error."""
    path = next((p for p in _files(folder) if plain_name(p.name) == name), folder / name)
    try:
        with open_text(path) as stream:
            return not (line := stream.readline(2**12)) or bool(_OF_SPECIES.match(line))
    except InputError:
        return True


def _files(folder: Path) -> list[Path]:
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if name[0] != "."]
    except OSError:
        return []


def _tables(folder: Path) -> list[Path]:
    """The files that may be the folder's tables. A compressed copy of one is left out."""
    found = _files(folder)
    inner = (path for path in found if path.name.startswith(f"{ORTHOLOGUES}_"))
    found += [path for below in inner for path in _files(below)]
    by_name = {plain_name(str(path)): path for path in reversed(found)}
    return [path for name, path in sorted(by_name.items()) if name.endswith(".tsv")]


def _own_files(path: Path) -> list[Path | None]:
    if _naming(plain_name(path.name), Folder(path.parent)) is None:
        return []
    return [*_tables(_folder_of(path)), species_tree_in(above(_folder_of(path)))]


class _Tables:
    """The calls of all tables. Most are there twice, and one mention is enough."""

    def __init__(self, folder: Path) -> None:
        self.calls = Calls()
        self.orthogroups: dict[Gene, set[str]] = defaultdict(set)
        self._species: set[str] = set()
        self._covered: set[frozenset[str]] = set()
        """The species that have a table against all others, and the pairs that have their own."""
        listing = Folder(folder)
        tables = [(_OF_PAIR.fullmatch(plain_name(path.name)), path) for path in _tables(folder)]
        for pair, path in sorted(tables, key=lambda table: bool(table[0])):
            if pair and frozenset([pair[1]]) in self._covered:
                continue
            if pair or (path.parent == folder and _naming(plain_name(path.name), listing)):
                name = str(path.relative_to(folder))
                with blaming(f"in {name}"), open_text(path) as stream:
                    self._read(stream, name)
        lacking = sorted(s for s in self._species if frozenset([s]) not in self._covered)
        for a, b in combinations(lacking, 2):
            if frozenset([a, b]) not in self._covered:
                raise InputError(
                    f"no table in {folder.name} has the orthologues of '{a}' and '{b}', whose "
                    f"genes would all pass for paralogs; {_RESTORE}"
                )

    def _read(self, stream: TextIO, name: str) -> None:
        rows = ((number, line) for number, line in lines(stream) if line.strip())
        _, first = next(rows, (1, ""))
        heading, is_of_species = cells(first.strip(), "\t"), bool(_OF_SPECIES.match(first))
        if not is_of_species and (len(heading) != 3 or heading[0] != "Orthogroup"):
            raise InputError(f"line 1 is not OrthoFinder's heading; {_RESTORE}")
        species = heading[2:3] if is_of_species else heading[1:]
        self._covered.add(frozenset(species))
        self._species.update(species)
        for number, line in rows:
            row = [cell.strip(' \n"') for cell in line.split("\t")]
            is_whole = len(row) == len(heading) and all(row) and line.endswith("\n")
            orthogroup, row = row[0], [*row[1:], "", "", ""]
            other = row.pop(0) if is_of_species else species[1]
            left, right = (
                [(own, gene) for part in cell.split(",") if (gene := part.strip())]
                for own, cell in zip((species[0], other), row, strict=False)
            )
            if not (is_whole and left and right):
                problem = f"line {number} of {name} is cut short or damaged; {_RESTORE}"
                self.calls.add_fault(left + right, problem)
                continue
            self._species.add(other)
            self.calls.add(left, right)
            self.orthogroups[left[0]].add(orthogroup)


def _cut(table: Path) -> Iterator[Piece]:
    """A piece for each family. An orthogroup has several if its root is a duplication."""
    tables = _Tables(_folder_of(table))

    def orthogroup_of(genes: list[Gene]) -> str:
        found = {name for gene in genes for name in tables.orthogroups.get(gene, ())}
        return found.pop() if len(found) == 1 else ""

    families, seen = Counter(map(orthogroup_of, tables.calls.components())), Counter[str]()
    for genes, piece in tables.calls.families():
        seen[name := orthogroup_of(genes)] += 1
        yield replace(piece, title=f"{name}.{seen[name]}" if name and families[name] > 1 else name)


_refuse = refusal(
    f"a family spans all of OrthoFinder's tables of orthologues; give the folder "
    f"{ORTHOLOGUES}, with the names that OrthoFinder gave to it and to its files"
)


def _stored(aids: Aids) -> SpeciesTree | None:
    return stored_species_tree(species_tree_in(above(_folder_of(aids.path))))


_LAYOUT = Layout("orthologues", lambda head: bool(_OF_SPECIES.match(head)), _refuse, Component.of)
TOOL = Tool(
    _NAME,
    (reader_of_calls(_LAYOUT, _stored),),
    naming=_naming,
    title=lambda piece, aids: piece.title if aids.named_by == _NAME else "",
    own_files=_own_files,
    folder_input=FolderInput(
        _LAYOUT, _folder_of, _cut, lambda folder: gene_tree_folders(above(folder))
    ),
)
