"""PANTHER: a tree with ``Ev=0>1`` and the like, then a line for each gene."""

import re

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.gene_tree import DUPLICATION, SPECIATION
from coeval.model.preorder import locate
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees import tagged
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading

_GENE = re.compile(r"^\s*(AN\d+):([^|\s]+)\|(.*?);?\s*$", re.M)


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    return "Ev" in tree.keys and any(">" in word for word in tree.column("Ev"))


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    words = tree.column("Ev")
    if "0>0" in words:
        raise InputError(
            f"PANTHER marks a transfer at {locate(tree.parent, tree.name, words.index('0>0'))} "
            "without saying which child was transferred; reconcile the family with a tool that "
            "writes recPhyloXML, and give that file"
        )
    event = tagged.events(tree, words, {"0>1": SPECIATION, "1>0": DUPLICATION}, "Ev=")
    table = {key: (species, gene) for key, species, gene in _GENE.findall(piece.context)}
    listed = [table.get(name, ("", name)) for name in tree.name]
    draft = Draft.of(tree.parent, [gene for _, gene in listed], event, [s for s, _ in listed])
    return Reading(draft.finish(aids.species))


TOOL = Tool("PANTHER", (Reader("panther", NEWICK, _read, _claims),), trailer=r"AN\d++:[^|\s]++\|")
