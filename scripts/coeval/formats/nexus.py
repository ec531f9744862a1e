"""The trees block of a NEXUS file."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.formats import newick
from coeval.formats.newick import COMMENT, QUOTED, Newick
from coeval.formats.piece import Piece
from coeval.formats.text import whole

_STATEMENT = re.compile(rf"(?:(?<![^\s(),=])(?:{QUOTED})|{COMMENT}|[^;])++;?")
_COMMAND = re.compile(rf"(?:\s|{COMMENT})*+(\w*+)")
_UP_TO_TREE = re.compile(rf"(?:{QUOTED}|{COMMENT}|[^=])*+=")
_TRANSLATION = re.compile(rf"([^\s,]++)\s++({QUOTED}|[^\s,;]++)")


def cut(stream: TextIO) -> Iterator[Piece]:
    text = re.sub("#NEXUS", " " * 6, whole(stream), count=1, flags=re.I)
    translation, line, counted = "", 1, 0
    for statement in _STATEMENT.finditer(text):
        command = _COMMAND.match(statement[0])
        assert command is not None
        if command[1].lower() == "translate":
            translation = statement[0][command.end() :]
        elif command[1].lower() in ("tree", "utree"):
            head = _UP_TO_TREE.match(statement[0])
            start = statement.start() + (head or command).end()
            line += text.count("\n", counted, start)
            counted, column = start, start - text.rfind("\n", 0, start) - 1
            yield Piece(line, text[start : statement.end()], translation, column=column)


def parse(piece: Piece) -> Newick:
    tree = newick.parse(piece.text)
    names = {key: newick.parse(name).name[0] for key, name in _TRANSLATION.findall(piece.context)}
    for v, name in enumerate(tree.name):
        if v not in tree.inner:
            tree.name[v] = names.get(name, name)
    return tree
