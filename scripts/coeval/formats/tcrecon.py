"""tc-recon's input: a species tree on one line, then ``((a[A],[t]b[B])H,c[A])D`` on the next."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.formats import newick, species_trees, tagged
from coeval.formats.draft import Draft
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.text import lines
from coeval.model.gene_tree import TRANSFER

_MARK = re.compile(r"\[t\](?=\s*+[^\s,);])|\[[^\[\]]*+\]|[(,]")


def cut(stream: TextIO) -> Iterator[Piece]:
    species_text = ""
    for number, line in lines(stream):
        if "[" in line:
            yield Piece(number, line, species_text)
        elif line.lstrip().startswith("(") and not species_text:
            species_text = line
        elif "(" in line or ")" in line:
            yield Piece(number, line, species_text)


def read(piece: Piece, aids: Aids) -> Reading:
    # Each bracket or comma starts the next vertex in preorder, so counting them places each [t].
    moved, count = set(), 0

    def note(mark: re.Match[str]) -> str:
        nonlocal count
        if mark[0] in "(,":
            count += 1
        elif mark[0] == "[t]" and _starts_vertex(piece.text, mark.start()):
            moved.add(count)
            return "   "
        return mark[0]

    tree = newick.parse(_MARK.sub(note, piece.text))
    event = tagged.events(tree, tree.name, tagged.LABELS | {"h": TRANSFER}, "the label ")
    names = ["" if v in tree.inner else name for v, name in enumerate(tree.name)]
    species = [comment[1:-1].strip() for comment in tree.comment]
    draft = Draft.of(tree.parent, names, event, species, [v in moved for v in range(len(names))])
    if max(moved, default=0) >= len(names):
        raise InputError("a [t] stands outside the tree; look for a stray bracket")
    senders = {tree.parent[v] for v in moved}
    for v, kind in enumerate(event):
        if kind == TRANSFER and v not in senders:
            raise InputError(
                f"{draft.where(v)} is a transfer; put [t] before the transferred child"
            )
    stored = species_trees.from_newick(piece.context) if piece.context else None
    return Reading("tc-recon", draft.finish(aids.species, stored), stored)


def _starts_vertex(text: str, at: int) -> bool:
    while at and text[at - 1].isspace():
        at -= 1
    return at == 0 or text[at - 1] in "(,"
