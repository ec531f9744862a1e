"""SaGePhy and PrIME, whose Newick is recognised and not read."""

from coeval.io.piece import Piece
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool, refusal


def _claims(_tree: object, piece: Piece, _aids: object) -> bool:
    return "VERTEXTYPE" in piece.text or "&&PRIME" in piece.text


_refuse = refusal(
    "this is SaGePhy's or PrIME's Newick, which coeval does not read; "
    "convert it to recPhyloXML and give that file"
)


TOOL = Tool("SaGePhy", (Reader("newick", NEWICK, _refuse, _claims),))
