"""The two steps of reading, for every layout: cut a file into pieces, and read one piece."""

from collections.abc import Callable, Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.formats import (
    ale,
    asymmetree,
    dialects,
    newick,
    newick_file,
    nexus,
    phyloxml,
    ranger,
    recphyloxml,
    tcrecon,
    xml_file,
)
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.sniff import Layout
from coeval.formats.text import whole


def _whole(stream: TextIO) -> Iterator[Piece]:
    yield Piece(1, whole(stream))


def _zombi(stream: TextIO) -> Iterator[Piece]:
    raise InputError(
        "this is Zombi's table of events, which coeval does not read; "
        "convert it to coeval's NHX and give that file"
    )


CUTTERS: dict[Layout, Callable[[TextIO], Iterator[Piece]]] = {
    Layout.XML: xml_file.cut,
    Layout.ALE: ale.cut,
    Layout.RANGER: ranger.cut,
    Layout.JSON: _whole,
    Layout.TC_RECON: tcrecon.cut,
    Layout.NEXUS: nexus.cut,
    Layout.NEWICK: newick_file.cut,
    Layout.ZOMBI: _zombi,
}
_READERS = {
    Layout.ALE: ale.read,
    Layout.RANGER: ranger.read,
    Layout.JSON: asymmetree.read,
    Layout.TC_RECON: tcrecon.read,
}


def layout_of(format_name: str, sniffed: Layout | None) -> Layout:
    """The layout that a value of the ``format`` setting stands for."""
    if format_name in dialects.READERS:
        return Layout.NEXUS if sniffed == Layout.NEXUS else Layout.NEWICK
    return Layout.XML if format_name.endswith("xml") else Layout(format_name)


def read_piece(layout: Layout, piece: Piece, aids: Aids, format_name: str = "auto") -> Reading:
    if piece.problem:
        raise InputError(piece.problem)
    if layout in _READERS:
        return _READERS[layout](piece, aids)
    if layout == Layout.XML:
        clades = xml_file.parse(piece.text)
        reconciled = "eventsRec" in piece.text or bool(piece.context)
        if format_name == "recphyloxml" or (reconciled and format_name != "phyloxml"):
            return recphyloxml.read(clades, piece, aids)
        return phyloxml.read(clades, aids)
    tree = nexus.parse(piece) if layout == Layout.NEXUS else newick.parse(piece.text)
    return dialects.read(tree, piece, aids, format_name)
