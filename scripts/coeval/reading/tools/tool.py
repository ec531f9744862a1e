"""The one interface behind which each module of this package keeps what we know of a tool."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, TextIO

from coeval.errors import InputError
from coeval.io.piece import Piece
from coeval.io.text import plain_name, whole
from coeval.model.family import Naming
from coeval.model.species_tree import SpeciesTree
from coeval.reading.orthology.labelling import labelled, unlabelled
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.reading import Aids, Reading


@dataclass(frozen=True, eq=False)
class Layout:
    """A way to lay trees out in a file. Several tools may share one."""

    name: str
    shows: Callable[[str], bool]
    """Whether a file that starts with this text has the layout."""
    cut: Callable[[TextIO], Iterator[Piece]]
    parse: Callable[[Piece], Any] = lambda piece: piece
    """What the readers get of a piece."""
    read_as: "Layout | None" = None
    """The layout whose readers take its pieces, if not its own."""
    sampled: bool = False
    """Whether the trees of one file are samples of one family."""
    may_be_bare: bool = False
    """Whether it is also used for trees without events."""
    cut_species: Callable[[TextIO], Iterator[Piece]] | None = None
    """The species trees of a file that the user gives as ``species_tree``."""
    species_tree: Callable[[Piece], SpeciesTree] | None = None
    extinct: Callable[[Piece], set[str]] = lambda _piece: set()
    """The leaves of that tree which are no living species."""
    only_species: Callable[[str], bool] = lambda _head: False
    """Whether a file that starts with this text holds a species tree and no gene tree.
    Where trees may be bare, it is asked only if ``cut`` finds nothing."""
    may_show_nothing: bool = False
    """Whether a file may have it with no sign of that, so that ``format`` alone can tell."""


@dataclass(frozen=True)
class FolderInput:
    """Families that span the files of a folder. Any one of those files stands for them all."""

    layout: Layout
    folder: Callable[[Path], Path]
    """Gives the folder, from one of the files."""
    cut: Callable[[Path], Iterator[Piece]]
    """The families of the whole folder, from one of the files."""
    fuller: Callable[[Path], Iterable[Path]]
    """From the folder: other folders that hold the same families more fully."""


@dataclass(frozen=True)
class Reader:
    """Reads one format. Its functions take the parsed tree, its piece, and the aids."""

    format: str
    """Its value of the ``format`` setting."""
    layout: Layout
    read: Callable[[Any, Piece, Aids], Reading]
    claims: Callable[[Any, Piece, Aids], bool] = lambda *_: True
    bare: Callable[[Any, Piece, Aids], BareTree] | None = None
    """How to read the tree when its events are ignored, if not by way of ``read``."""


class Worth(IntEnum):
    """How informative a file is about a gene tree, from the most to the least."""

    SAMPLE = auto()
    COUNTS = auto()
    SUPPORTED = auto()
    BEST = auto()
    UNKNOWN = auto()
    """Trees of no tool that we know."""
    RECONCILED = auto()
    LESSER = auto()
    """Such as a consensus tree."""
    NONE = auto()
    """Such as a starting tree. It is read only if it is the whole input."""


@dataclass(frozen=True)
class PlainFile:
    """A kind of file that a phylogenetics program writes."""

    pattern: str
    """A pattern for the file's name. The one group is the family."""
    worth: Worth
    burn_in: float = 0
    """The share of its trees to drop, unless the user says otherwise."""
    unit: str = ""
    """Where a sample has several such files: their name, with ``{}`` for the family."""
    overlap: bool = False
    """Whether it is one family's sample under ``species_overlap`` too."""
    below: str = ""
    """A pattern for any folders between the program's work folder and the file."""
    by_title: bool = False
    """Whether ``pattern`` is for the title of the first tree instead, and has no group."""
    loci: str = ""
    """The file with a tree for each locus, if the samples of several may follow each other."""
    replicates: Callable[[Path], int | None] | None = None
    """If supports are counts: how many replicates the run of this file had, if that can be told."""


class ListedFamily(NamedTuple):
    """An entry of a families file. Its paths are as written there, and blank if it has none."""

    line: int
    name: str
    trees: str = ""
    species_map: str = ""


@dataclass(frozen=True)
class Folder:
    """The folder of an input file, with all its entries, whether they are inputs or not."""

    path: Path
    notes: dict[object, Any] = field(default_factory=dict)
    """For a tool to keep what it has worked out from the names."""

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of its entries, without ``.gz`` and the like."""
        try:
            return frozenset(map(plain_name, os.listdir(self.path)))
        except OSError:
            return frozenset()


@dataclass(frozen=True)
class Tool:
    """A tool's files and readers, where it has any. File names come without ``.gz`` or the like."""

    name: str
    readers: tuple[Reader, ...] = ()
    endings: str = ""
    """A pattern for the last extensions of its tree files, beyond the usual ones."""
    naming: Callable[[str, Folder], Naming | None] = lambda *_: None
    """The family of a file that is named like its reconciliations. A ``unit`` is a file name."""
    title: Callable[[Piece, Aids], str] = lambda *_: ""
    """The family's name, where one file holds several named families."""
    companions: Mapping[str, str] = field(default_factory=dict)
    """What it writes beside its reconciliations: by description, a pattern for the names."""
    fuller: Callable[[str, Folder], Iterable[str]] = lambda *_: ()
    """The names of files that would hold this file's family more fully, the best first."""
    lesser: Callable[[str], str] = lambda _name: ""
    """What to tell the user about such a file when it is passed over, beyond the usual."""
    not_trees: Callable[[Folder], Mapping[str, str]] = lambda _folder: {}
    """If this is its run folder: the entries that hold no reconciliation, with the reason."""
    gene_tables: Callable[[str, Callable[[str], Path], bool], tuple[str, ...]] = lambda *_: ()
    """Its tables of all families, for a folder as typed, and whether ``gene_table`` names that."""
    folder_files: Callable[[Path], Iterable[Path | None]] = lambda _folder: ()
    """The other files that any file in this folder may be read with."""
    own_files: Callable[[Path], Iterable[Path | None]] = lambda _path: ()
    """The further files that one file, which ``naming`` knows, may be read with."""
    trailer: str = ""
    """A pattern for the lines that it writes after a Newick tree."""
    plain_files: tuple[PlainFile, ...] = ()
    """What it writes of trees without events. The first that fits holds, and wins a tie."""
    not_plain_trees: Callable[[Folder], Mapping[str, str]] | None = None
    """In place of ``not_trees``, when events are ignored."""
    folder_input: FolderInput | None = None
    """If the files that ``naming`` knows are read as one. ``own_files`` must list them all."""
    families_file: Callable[[TextIO], list[ListedFamily] | None] | None = None
    """The families that a file lists for the tool, or None if it is no such file."""


def refusal(message: str, kind: type[InputError] = InputError) -> Callable[..., NoReturn]:
    """A function that refuses to read, for a file that is recognised and cannot be used."""

    def refuse(*_arguments: object) -> NoReturn:
        raise kind(message)

    return refuse


def reader_of_calls(
    layout: Layout, stored: Callable[[Aids], SpeciesTree | None] = lambda _aids: None
) -> Reader:
    """The reader of a layout of orthology calls. ``stored`` finds the tool's species tree."""
    return Reader(
        layout.name,
        layout,
        lambda calls, _piece, aids: labelled(calls, aids.species, stored(aids)),
        bare=lambda calls, _piece, aids: unlabelled(calls, aids.species, stored(aids)),
    )


def as_one_piece(stream: TextIO) -> Iterator[Piece]:
    yield Piece(1, whole(stream))


def entries(folder: Folder, pattern: str, reason: str) -> dict[str, str]:
    return {name: reason for name in folder.names if re.fullmatch(pattern, name)}


def by_ending(pattern: str) -> Callable[[str, Folder], Naming | None]:
    """A ``naming`` for a tool that only adds an ending to the family's name."""
    ending = re.compile(rf"(.+?)(?:{pattern})")

    def naming(name: str, _folder: Folder) -> Naming | None:
        match = ending.fullmatch(name)
        return match and Naming(match[1])

    return naming
