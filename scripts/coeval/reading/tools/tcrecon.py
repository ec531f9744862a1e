"""tc-recon's input: a species tree, then a gene tree such as ``((a[A],[t]b[B])H,c[A])D``."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.io import newick, newick_file
from coeval.io.newick_writer import quote
from coeval.io.piece import Piece
from coeval.model.gene_tree import TRANSFER
from coeval.model.verdict import Transfers
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.trees import species_trees, tagged
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading

_SIGN = re.compile(r"[(,]\s*+\[t\]|\w\[[^&\[\]\n][^\[\]\n]*+\]\s*+\)[SDH]\b", re.I)
_BARE_TREE = re.compile(r"^[^\S\n]*+(?:\[&.\]\s*+)?\([^\[\n]*+$", re.M)
_MARK = re.compile(r"[(,](\s*+\[t\])?|\[[^\[\]]*+\]", re.I)
_EVENTS = tagged.LABELS | {"h": TRANSFER}


def _shows(head: str) -> bool:
    if "[" not in head or "[&&NHX" in head or head.lstrip().startswith(("<", "{")):
        return False
    if (sign := _SIGN.search(head)) is None:
        return False
    return "[t]" in head.lower() or bool(
        _BARE_TREE.search(head, 0, head.rfind("\n", 0, sign.end()))
    )


def _cut(stream: TextIO) -> Iterator[Piece]:
    species: Piece | None = None
    unused = False
    for piece in newick_file.cut(stream):
        if "[" in piece.text or unused or "(" not in piece.text:
            piece.context, unused = species.text if species else "", False
            yield piece
        elif re.search(r"\)[SDH]\b", piece.text):
            yield piece  # a gene tree that has lost its species
        else:
            species, unused = piece, True


def _read(_: Piece, piece: Piece, aids: Aids) -> Reading:
    # Each bracket or comma starts the next node in preorder, so counting them places each [t].
    moved, count = set(), 0

    def note(mark: re.Match[str]) -> str:
        nonlocal count
        count += mark[0][0] != "["
        if mark[1]:
            moved.add(count)
        return mark[0][:-3] + "   " if mark[1] else mark[0]

    tree = newick.parse(_MARK.sub(note, piece.text))
    if max(moved, default=0) >= len(tree.parent):
        raise InputError("a [t] stands outside the tree; look for a stray bracket")
    for v, comment in enumerate(tree.comment):
        tags = "" if v in tree.inner else f":S={quote(comment[1:-1].strip())}"
        if v in moved:
            tags += ":t=1"
        tree.comment[v] = f"[&&NHX{tags}]"
    tree = tree.without_links(lambda name: name.lower() in _EVENTS)

    event = tagged.events(tree, tree.name, _EVENTS, "the label ")
    names = ["" if v in tree.inner else name for v, name in enumerate(tree.name)]
    draft = Draft.of(tree.parent, names, event, tree.column("S"), list(map(bool, tree.column("t"))))
    senders = {above for above, sent in zip(tree.parent, draft.transferred, strict=True) if sent}
    for v, kind in enumerate(event):
        if kind == TRANSFER and v not in senders:
            raise InputError(f"{draft.where(v)} is a transfer; put [t] before the child it sends")
    stored = species_trees.from_newick(piece.context) if piece.context else None
    return Reading(draft.finish(aids.species, stored), stored, transfers=Transfers.DIRECT)


TOOL = Tool("tc-recon", (Reader("tc-recon", Layout("tc-recon", _shows, _cut), _read),))
