"""PHYLDOG's NHX: ``Ev=S`` or ``Ev=D``, with numbers for species."""

from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees import tagged
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    numbers = tree.column("S")
    names = ["" if species.isdigit() else species for species in numbers]
    event = tagged.events(tree, tree.column("Ev"), tagged.LABELS, "Ev=")
    draft = Draft.of(tree.parent, tree.name, event, names)
    return Reading(draft.finish(aids.species, numbers=numbers), omits_transfers=True)


TOOL = Tool("PHYLDOG", (Reader("phyldog", NEWICK, _read, lambda tree, *_: "Ev" in tree.keys),))
