"""Cuts a file of Newick trees into pieces, so that a damaged tree costs the others nothing."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.formats import limits
from coeval.formats.newick import COMMENT, QUOTED
from coeval.formats.piece import Piece
from coeval.formats.text import lines

_SEMICOLON = re.compile(rf"(?<![^\s(),])(?:{QUOTED})|{COMMENT}|(;)")
_LEADING_COMMENTS = re.compile(r"\s*+(?:\[(?!&&)[^\[\]]*+\]\s*+)*+")
_TITLE = re.compile(r"([^(),\[]*?)[\s:=]++(?=(?:\[&[RU]\]\s*+)?\()", re.I)
_ONE_LEAF = re.compile(rf"(?:{QUOTED}|[^\s;]++)\s*+;")
_TRAILER = re.compile(r"\[&&NOTUNG-|AN\d+:[^|\s]+\|")
"""Lines that belong to the tree before them: Notung's blocks and PANTHER's table of genes."""
_LOOKS_LIKE_TREE = re.compile(r"\[&&NHX|\)[^\s()]*+\s*+;|,[^\s()]*+\)|\([^\s()]*,|:\d[\d.e-]*+[,)]")


def cut(stream: TextIO) -> Iterator[Piece]:
    done: Piece | None = None
    trailers: list[str] = []
    for piece, trailer in _scan(stream):
        if piece is None:
            trailers.append(trailer)
            limits.check_vertices(len(trailers))
            continue
        if done is not None:
            done.context = "".join(trailers)
            yield done
        done, trailers = piece, []
    if done is not None:
        done.context = "".join(trailers)
        yield done


def _scan(stream: TextIO) -> Iterator[tuple[Piece | None, str]]:
    """Each tree, and each trailing line."""
    tree = _OpenTree()
    for number, line in lines(stream):
        bare = line.lstrip("\ufeff").strip()
        if bare.startswith("//") or _TRAILER.match(bare) or tree.is_ended_by(bare):
            yield from tree.close()
        if not tree.parts and (not bare or bare.startswith(("//", "#", ">"))):
            continue
        if _TRAILER.match(bare):
            yield None, line
            continue
        start = len(line) - len(line.lstrip("\ufeff"))
        for stop in (*_tree_ends(line), None):
            tree.extend(number, line[start:stop], start)
            if stop is not None:
                yield from tree.close()
                start = stop
    yield from tree.close()


def _tree_ends(line: str) -> list[int]:
    """A semicolon that ends its line ends a tree even inside a quote, which must be a stray one."""
    if ";" not in line:
        return []
    last = len(line.rstrip())
    if line.index(";") == last - 1:
        return [last]
    ends = [match.end() for match in _SEMICOLON.finditer(line) if match[1]]
    return ends if line[last - 1] != ";" or last in ends else [*ends, last]


class _OpenTree:
    """The lines of a tree whose end has not come yet."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self._piece = Piece(0, "")
        self._size = 0
        self._last = ""

    def extend(self, number: int, text: str, column: int) -> None:
        if not self.parts:
            start = _LEADING_COMMENTS.match(text).end()  # type: ignore[union-attr]
            rest = text[start:]
            if not rest.startswith("(") and not _is_tree_text(rest):
                return
            title = None if rest.startswith("(") else _TITLE.match(rest)
            start += title.end() if title else 0
            self._piece = Piece(number, "", title=title[1] if title else "", column=column + start)
            text, self._size = text[start:], 0
        self.parts.append(text)
        self._size += len(text)
        self._last = text.rstrip()[-1:] or self._last
        limits.check_characters(self._size)

    def is_ended_by(self, line: str) -> bool:
        """Whether a new tree starts on this line, though the open one had no semicolon."""
        if not self.parts or not line.startswith("("):
            return False
        if self._last not in "(,":
            return True
        return len(self.parts) == 1 and line.endswith(";") and line.count("(") == line.count(")")

    def close(self) -> Iterator[tuple[Piece, str]]:
        if self.parts:
            self._piece.text, self.parts = "".join(self.parts), []
            yield self._piece, ""


def _is_tree_text(text: str) -> bool:
    """Whether a line that does not begin with a bracket is, or was, a tree and not a title."""
    return bool(_ONE_LEAF.match(text) or _LOOKS_LIKE_TREE.search(text))
