"""The trees blocks of a NEXUS file."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import TextIO

from coeval.io import newick, newick_file
from coeval.io.newick import QUOTED, Newick
from coeval.io.piece import Piece
from coeval.io.text import whole

_REMARK = re.compile(r"(?<![^\s(),=])'[^'\n]*+'|(\[(?!&&)[^\[\]]*+\])")
_KEPT = re.compile(
    r"(?<=[&,])(?:prob|posterior|label|bootstrap|clockrate)=[-+.\deE]++(?=[,\]])|(?<=\[&)[Uu](?=\])"
)
"""What is kept of a comment: the support of a clade, a clock rate, or the unrooted mark [&U]."""
_CLOCK_RATE = re.compile(r"\[&clockrate=(\d++\.?\d*+(?:[eE][-+]?\d++)?)\]")
_BLOCK = re.compile(r"\bbegin\s++trees\s*+;(.*?)(?:\bend(?:block)?\s*+;|\Z)", re.I | re.S)
_TRANSLATE = re.compile(r"(?:^|(?<=;))[ \t]*+translate\s((?:'[^'\n]*+'|[^;])*+);?", re.I | re.M)
_TRANSLATION = re.compile(rf"(?<![^\s,])([^\s,]++)\s++({QUOTED}|[^\s,;]++)")


def shows(head: str) -> bool:
    return bool(re.match(r"\s*+(?:\[[^\]]*+\]\s*+)*+#NEXUS", head, re.I))


def cut(stream: TextIO) -> Iterator[Piece]:
    """A piece for each tree. All else is blanked, so that lines and columns stay true."""
    text = _REMARK.sub(_without_remark, whole(stream))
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
    names = _translation(piece.context)
    for v, name in enumerate(tree.name):
        if v not in tree.inner:
            tree.name[v] = names.get(name, name)
    return tree


@lru_cache(maxsize=2)
def _translation(table: str) -> dict[str, str]:
    return {key: newick.unquote(name) for key, name in _TRANSLATION.findall(table)}


def clock_rate(piece: Piece) -> float:
    """What a tree's lengths must be divided by to be times, where they are in substitutions."""
    return (float(rate[1]) if (rate := _CLOCK_RATE.search(piece.title)) else 0) or 1


def _without_remark(found: re.Match[str]) -> str:
    """Blanks a comment, but for the part that ``_KEPT`` matches."""
    if not found[1]:
        return found[0]
    kept = f"[&{part[0]}]" if (part := _KEPT.search(found[0])) else ""
    return kept + _blank(found)[len(kept) :]


def _blank(found: re.Match[str]) -> str:
    text = found[0]
    return re.sub(r"[^\n]", " ", text) if "\n" in text else " " * len(text)
