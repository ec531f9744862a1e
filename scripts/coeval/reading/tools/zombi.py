"""Zombi, whose files are recognised and not read."""

from collections.abc import Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.io.piece import Piece
from coeval.io.xml import Clades
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.tools.xml_trees import XML
from coeval.reading.trees.reading import Aids, Reading


def _cut_table(stream: TextIO) -> Iterator[Piece]:
    problem = (
        "this is Zombi's table of events, which coeval does not read; "
        "convert it to coeval's NHX and give that file"
    )
    yield Piece(0, "", problem=problem)


def _is_xml(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return "<T" in piece.text and clades.element[0].find(".//eventsRec/T") is not None


def _refuse(_tree: object, piece: Piece, aids: Aids) -> Reading:
    raise InputError(
        "this is Zombi's XML, whose <T> does not say which child was transferred; "
        "convert Zombi's events table to coeval's NHX and give that file"
    )


_TABLE = Layout("zombi", lambda head: head.lstrip().startswith("TIME\tEVENT\tNODES"), _cut_table)
TOOL = Tool(
    "Zombi", (Reader("recphyloxml", XML, _refuse, _is_xml), Reader("zombi", _TABLE, _refuse))
)
