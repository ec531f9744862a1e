"""SaGePhy and PrIME, whose Newick is recognised and not read."""

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees.reading import Aids, Reading


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    return "VERTEXTYPE" in piece.text or "&&PRIME" in piece.text


def _refuse(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    raise InputError(
        "this is SaGePhy's or PrIME's Newick, which coeval does not read; "
        "convert it to recPhyloXML and give that file"
    )


TOOL = Tool("SaGePhy", (Reader("newick", NEWICK, _refuse, _claims),))
