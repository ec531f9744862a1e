"""What every reader takes and gives."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from coeval.errors import InputError
from coeval.formats.gene_species import SpeciesRule
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree

T = TypeVar("T")


@dataclass
class Piece:
    """The text of one tree, with whatever else in its file is needed to read it."""

    line: int
    text: str
    context: str = ""
    title: str = ""
    column: int = 0
    problem: str = ""
    """Set in place of ``text`` where a tree is missing or cannot be cut out."""

    def place(self, offset: int | None) -> str:
        if offset is None:
            return f"line {self.line}"
        breaks = self.text.count("\n", 0, offset)
        column = offset - self.text.rfind("\n", 0, offset) + (0 if breaks else self.column)
        return f"line {self.line + breaks}, column {column}"


class TextError(InputError):
    """A fault at a known offset in the text of a piece."""

    def __init__(self, message: str, offset: int) -> None:
        super().__init__(message)
        self.offset = offset


@dataclass(frozen=True)
class Aids:
    """What a reader may use besides its piece."""

    path: Path = Path()
    species: SpeciesRule = field(default_factory=SpeciesRule)
    species_overlap: bool = False
    folders: dict[object, Any] = field(default_factory=dict)

    def per_folder(self, look: Callable[[Path], T]) -> T:
        """What ``look`` finds from this file's folder. It is asked once for all the files there."""
        key = look, os.path.dirname(self.path)
        if key not in self.folders:
            self.folders[key] = look(self.path.parent)
        found: T = self.folders[key]
        return found


@dataclass(frozen=True)
class Reading:
    format: str
    tree: GeneTree
    stored: SpeciesTree | None = None
    """The species tree that the tool stored with its output."""
    stored_problem: str = ""
    note: str = ""
    omits_transfers: bool = False
