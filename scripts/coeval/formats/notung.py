"""Notung's format, where ``H=Y@donor@recipient`` is on the lower end of the transfer edge."""

import re

from coeval.errors import InputError
from coeval.formats import species_trees, tagged
from coeval.formats.newick import Newick
from coeval.formats.piece import Aids, Piece, Reading
from coeval.model.gene_tree import SPECIATION, TRANSFER

_SPECIES_TREE = re.compile(r"\[&&NOTUNG-SPECIES-TREE((?:[^\[\]]++|\[[^\[\]]*+\])*+)")


def read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    draft = tagged.by_duplication_tag(tree)
    for v, mark in enumerate(tree.column("H")):
        if mark[:1].upper() == "Y":
            draft.transferred[v] = True
            if v and draft.event[tree.parent[v]] == SPECIATION:
                draft.event[tree.parent[v]] = TRANSFER
        elif mark.upper() not in ("", "N"):
            raise InputError(
                f"{draft.where(v)} has H={mark}, where Notung writes H=Y@donor@recipient; "
                "save the tree again from Notung"
            )
    block = _SPECIES_TREE.search(piece.context)
    stored = species_trees.from_newick(block[1]) if block else None
    sought = any(draft.transferred) or "INFERTRANSFERS=Y" in piece.context
    return Reading("notung", draft.finish(aids.species, stored), stored, omits_transfers=not sought)
