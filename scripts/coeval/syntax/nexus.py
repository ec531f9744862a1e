"""The trees blocks of a NEXUS file."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.syntax import newick, newick_file
from coeval.syntax.newick import QUOTED, Newick
from coeval.syntax.piece import Piece
from coeval.syntax.text import whole

_REMARK = re.compile(r"(?<![^\s(),=])'[^'\n]*+'|(\[(?!&&)[^\[\]]*+\])")
_BLOCK = re.compile(r"\bbegin\s++trees\s*+;(.*?)(?:\bend(?:block)?\s*+;|\Z)", re.I | re.S)
_TRANSLATE = re.compile(r"(?:^|(?<=;))[ \t]*+translate\s((?:'[^'\n]*+'|[^;])*+);?", re.I | re.M)
_TRANSLATION = re.compile(rf"(?<![^\s,])([^\s,]++)\s++({QUOTED}|[^\s,;]++)")


def shows(head: str) -> bool:
    return bool(re.match(r"\s*+(?:\[[^\]]*+\]\s*+)*+#NEXUS", head, re.I))


def cut(stream: TextIO) -> Iterator[Piece]:
    """What is no tree is blanked, so that lines and columns stay those of the file."""
    text = _REMARK.sub(lambda found: _blank(found) if found[1] else found[0], whole(stream))
    line, counted = 1, 0
    for block in _BLOCK.finditer(text):
        line, counted = line + text.count("\n", counted, block.start(1)), block.start(1)
        table = _TRANSLATE.search(block[1])
        body = _TRANSLATE.sub(_blank, block[1])
        for piece in newick_file.cut_lines(enumerate(body.splitlines(keepends=True), line)):
            piece.context = table[1] if table else ""
            yield piece


def parse(piece: Piece) -> Newick:
    tree = newick.parse(piece.text)
    names = {key: newick.unquote(name) for key, name in _TRANSLATION.findall(piece.context)}
    for v, name in enumerate(tree.name):
        if v not in tree.inner:
            tree.name[v] = names.get(name, name)
    return tree


def _blank(found: re.Match[str]) -> str:
    return re.sub(r"[^\n]", " ", found[0])
