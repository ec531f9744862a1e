"""Zombi, whose files are recognised and not read."""

from coeval.io.piece import Piece
from coeval.io.xml import Clades
from coeval.reading.tools.tool import Layout, Reader, Tool, refusal
from coeval.reading.tools.xml_trees import XML
from coeval.reading.trees.reading import Aids

_refuse_table = refusal(
    "this is Zombi's table of events, which coeval does not read; "
    "convert it to coeval's NHX and give that file"
)


def _is_xml(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return "<T" in piece.text and clades.element[0].find(".//eventsRec/T") is not None


_refuse = refusal(
    "this is Zombi's XML, whose <T> does not say which child was transferred; "
    "convert Zombi's events table to coeval's NHX and give that file"
)


_TABLE = Layout("zombi", lambda head: head.lstrip().startswith("TIME\tEVENT\tNODES"), _refuse_table)
TOOL = Tool(
    "Zombi", (Reader("recphyloxml", XML, _refuse, _is_xml), Reader("zombi", _TABLE, _refuse))
)
