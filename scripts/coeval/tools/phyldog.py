"""PHYLDOG's NHX: ``Ev=S`` or ``Ev=D``, with numbers for species."""

from coeval.reading import tagged
from coeval.reading.draft import Draft
from coeval.reading.reading import Aids, Reading
from coeval.syntax.newick import Newick
from coeval.syntax.piece import Piece
from coeval.tools.newick import NEWICK
from coeval.tools.tool import Reader, Tool


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    numbers = tree.column("S")
    names = ["" if species.isdigit() else species for species in numbers]
    event = tagged.events(tree, tree.column("Ev"), tagged.LABELS, "Ev=")
    draft = Draft.of(tree.parent, tree.name, event, names)
    return Reading(draft.finish(aids.species, numbers=numbers), omits_transfers=True)


TOOL = Tool("PHYLDOG", (Reader("phyldog", NEWICK, _read, lambda tree, *_: "Ev" in tree.keys),))
