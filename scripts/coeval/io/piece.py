"""A file is cut into pieces, one a tree, and each piece is read alone."""

from dataclasses import dataclass

from coeval.errors import InputError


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
    header: str = ""
    """In XML, the opening tag of the document and what follows it up to the first tree."""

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
