"""Notung's format, where ``H=Y@donor@recipient`` is on the lower end of the transfer edge."""

import re

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.gene_tree import SPECIATION, TRANSFER
from coeval.model.verdict import Transfers
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool, by_ending
from coeval.reading.trees import species_trees, tagged
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading

_SPECIES_TREE = re.compile(r"\[&&NOTUNG-SPECIES-TREE((?:[^\[\]]++|\[[^\[\]]*+\])*+)")
_STEP = r"\.reconciled(?:\.\d+)?|\.(?:rooting|rearrange|resolve)\.\d+"
_FILE = rf"(?:(?:{_STEP})(?:\.ntg)?|\.ntg)"


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    if "NOTUNG" in piece.context or "Nset" in tree.keys:
        return True
    if "H" not in tree.keys:
        return False
    marks = [mark.upper() for mark in tree.column("H")]
    return "N" not in marks and not marks[0]


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    draft = tagged.by_duplication_tag(tree)
    for v, mark in enumerate(tree.column("H")):
        if mark[:1].upper() == "Y":
            draft.transferred[v] = True
            draft.arrival[v] = mark.rpartition("@")[2] if "@" in mark else ""
            if v and draft.event[tree.parent[v]] == SPECIATION:
                draft.event[tree.parent[v]] = TRANSFER
        elif mark.upper() not in ("", "N"):
            raise InputError(
                f"{draft.where(v)} has H={mark}, where Notung writes H=Y@donor@recipient; "
                "save the tree again from Notung"
            )
    block = _SPECIES_TREE.search(piece.context)
    stored = species_trees.from_newick(block[1]) if block else None
    sought = bool(draft.arrival) or "INFERTRANSFERS=Y" in piece.context
    genes = draft.finish(aids.species, stored)
    reading = Reading(genes, stored, omits_transfers=not sought, transfers=Transfers.DIRECT)
    return with_places(reading, draft, stored or aids.species.given, sought and bool(stored))


TOOL = Tool(
    "Notung",
    (Reader("notung", NEWICK, _read, _claims),),
    endings="ntg|reconciled",
    naming=by_ending(rf"{_FILE}(?:\.xml)?"),
    companions={
        "a table that Notung writes beside a reconciliation": (
            r".*\.(events|parsable|stats|info)\.txt"
        )
    },
    fuller=lambda name, _folder: [f"{name}.xml"] if re.search(rf"{_FILE}\Z", name) else [],
    trailer=r"\[&&NOTUNG-",
)
