"""ete3's NHX, with ``evoltype=S``, ``D`` or ``L``."""

from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.gene_tree import LOSS, SPECIATION
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees import overlap, tagged
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.reading import Aids, Reading


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    """Reads ``evoltype``. An inner ``L`` is a speciation on the way to a loss."""
    words = tree.column("evoltype")
    event = tagged.events(tree, words, tagged.LABELS | {"l": SPECIATION}, "evoltype=")
    for v, word in enumerate(words):
        if v not in tree.inner and word.upper() == "L":
            event[v] = LOSS
    draft, note = Draft.of(tree.parent, tree.name, event, tree.column("species")), ""
    if 0 in tree.inner and event[0] == UNKNOWN:
        draft.assign_species(aids.species, None)
        event[0] = overlap.by_overlap(draft)[0]
        note = "ete3 left out the root's event, so it was inferred by species overlap"
    return Reading(draft.finish(aids.species), note=note, omits_transfers=True)


TOOL = Tool("ete3", (Reader("ete3", NEWICK, _read, lambda tree, *_: "evoltype" in tree.keys),))
