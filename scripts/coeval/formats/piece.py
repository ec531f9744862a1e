"""What every reader takes and gives."""

from dataclasses import dataclass, field
from pathlib import Path

from coeval.errors import InputError
from coeval.formats.gene_species import SpeciesRule
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree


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


@dataclass(frozen=True)
class Reading:
    format: str
    tree: GeneTree
    stored: SpeciesTree | None = None
    """The species tree that the tool stored with its output."""
    stored_problem: str = ""
    note: str = ""
    omits_transfers: bool = False
