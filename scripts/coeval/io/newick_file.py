"""Cuts a file of Newick trees into pieces, so that a damaged tree does not affect the others."""

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from coeval.io import limits
from coeval.io.newick import COMMENT, QUOTED
from coeval.io.piece import Piece
from coeval.io.text import lines

_SEMICOLON = re.compile(rf"(?<![^\s(),])(?:{QUOTED})|{COMMENT}|(;)")
_REMARK = r"\[(?!&&)[^\[\]]*+\]"
_LEADING_REMARKS = re.compile(rf"(?:\s|{_REMARK})*+")
_TRAILING_REMARKS = re.compile(rf"(?:\s*+{_REMARK})++\Z")
_TITLE = re.compile(rf"((?:{_REMARK}|'[^']*+'|[^(),\[])*+)(?<=[\s:=\]])(?=\()")
_ONE_LEAF = re.compile(rf"(?:{QUOTED}|[^\s;]++)\s*+;")
_NO_TRAILER = re.compile(r"(?!)")
_OPENS_A_TREE = re.compile(r"\s*+(?:\[[^\[\]]*+\]\s*+)*+\(\s*+(?:[('\"]|[^\s(),]++\s*+[,)]|$)")
_TREE_SIGN = re.compile(
    r"\[&&NHX|\)[^\s()]*+\s*+;|[(,]\s*+\(|:\d[\d.e-]*+[,)]|\([^\s(),]++,\S", re.I
)


def shows(head: str) -> bool:
    """Whether the start of a file looks like Newick."""
    if head.lstrip().startswith(("<", "{")):
        return False
    return "[&&NHX" in head or any(
        _OPENS_A_TREE.match(line) or ("," in line and ")" in line and shows_a_tree(line))
        for line in head.splitlines()
    )


def cut(stream: TextIO, trailer: re.Pattern[str] = _NO_TRAILER) -> Iterator[Piece]:
    """A piece for each tree. Lines that match ``trailer`` are the context of the one before."""
    return cut_lines(lines(stream), trailer)


def cut_lines(
    numbered: Iterable[tuple[int, str]], trailer: re.Pattern[str] = _NO_TRAILER
) -> Iterator[Piece]:
    done: Piece | None = None
    trailers: list[str] = []
    size = 0
    for item in _scan(numbered, trailer):
        if isinstance(item, str):
            trailers.append(item)
            limits.check_characters(size := size + len(item))
            continue
        if done is not None:
            done.context = "".join(trailers)
            yield done
        done, trailers, size = item, [], 0
    if done is not None:
        done.context = "".join(trailers)
        yield done


def shows_a_tree(line: str) -> bool:
    """Whether a line is, or was, a tree or a part of one, and not prose."""
    if _TREE_SIGN.search(line):
        return True
    is_torn = line.count("(") != line.count(")") and len(line.split(None, 1)) == 1
    return is_torn and not re.fullmatch(r"\s*\d+\)\s*", line)


def _scan(numbered: Iterable[tuple[int, str]], trailer: re.Pattern[str]) -> Iterator[Piece | str]:
    """Yields each tree as a piece, and each line that matches ``trailer`` as text."""
    tree, open_brackets = _OpenTree(), 0
    for number, line in numbered:
        line = line.lstrip("\ufeff")
        bare = line.strip()
        if open_brackets > 0 and not bare.endswith(";"):
            open_brackets += line.count("[") - line.count("]")
            yield line
            continue
        open_brackets = 0
        if tree.parts and (trailer.match(bare) or tree.is_ended_by(bare)):
            yield from tree.close()
        if not tree.parts and bare.startswith(("//", "#")):
            continue
        start = 0
        for stop in (*_tree_ends(line), None):
            if trailer.match(line, start):
                open_brackets = line.count("[", start) - line.count("]", start)
                yield line[start:]
                break
            tree.extend(number, line[start:stop], start)
            if stop is not None:
                yield from tree.close()
                start = stop
    yield from tree.close()


def _tree_ends(line: str) -> list[int]:
    """Where trees end in a line. A last semicolon ends one even in a quote, which is then stray."""
    if ";" not in line:
        return []
    last = len(line.rstrip())
    if line.index(";") == last - 1:
        return [last]
    ends = [match.end() for match in _SEMICOLON.finditer(line) if match[1]]
    return ends if line[last - 1] != ";" or last in ends else [*ends, last]


def _after_remarks(text: str) -> int:
    remarks = _LEADING_REMARKS.match(text)
    return remarks.end() if remarks else 0


class _OpenTree:
    """The lines of a tree whose end has not come yet."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self._piece = Piece(0, "")
        self._title = self._last = ""
        self._size = self._depth = 0

    def extend(self, number: int, text: str, column: int) -> None:
        if not self.parts:
            start = _after_remarks(text)
            remarks, rest = text[:start].strip(), text[start:]
            if not rest.startswith("("):
                if not (shows_a_tree(rest) or "\0" in rest or _ONE_LEAF.match(rest)):
                    self._title = rest if rest.strip() else self._title
                    return
                if title := _TITLE.match(rest):
                    self._title, start = title[1], start + title.end()
            self._piece = Piece(
                number, "", title=f"{self._title[:200]}{remarks[:50]}", column=column + start
            )
            text, self._size, self._depth, self._title = text[start:], 0, 0, ""
        self.parts.append(text)
        self._size += len(text)
        limits.check_characters(self._size)
        limits.check_vertices(len(self.parts) // 4)  # no tool spends more lines on a node
        if not (tail := text[-1000:].rstrip()).endswith(";"):
            self._last = _TRAILING_REMARKS.sub("", tail)[-1:] or self._last
            self._depth += text.count("(") - text.count(")")

    def is_ended_by(self, line: str) -> bool:
        """Whether this line is no part of the open tree, though that had no semicolon."""
        if line.startswith("//"):
            return True
        line = line[_after_remarks(line) :]
        if line.startswith("("):
            whole = line.endswith(";") and line.count("(") == line.count(")")
            return self._last not in "(," or (len(self.parts) == 1 and whole)
        if _TITLE.match(line):
            return True
        is_prose = line[:1] not in ":;[" and not line.endswith(";") and not shows_a_tree(line)
        return is_prose and self._depth == 0

    def close(self) -> Iterator[Piece]:
        if self.parts:
            self._piece.text, self.parts = "".join(self.parts), []
            yield self._piece
