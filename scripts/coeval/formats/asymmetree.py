"""AsymmeTree's JSON serialisation of gene trees and species trees."""

import json
import re
from typing import Any

from coeval.errors import InputError
from coeval.formats import limits, species_trees
from coeval.formats.draft import UNKNOWN, Draft
from coeval.formats.piece import Aids, Piece, Reading, TextError
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree

# A gene conversion (GC) copies a gene within its lineage, as a duplication does.
_EVENTS = {"S": SPECIATION, "D": DUPLICATION, "GC": DUPLICATION, "H": TRANSFER, "L": LOSS}
_TOKEN = re.compile(r'\s*+(?:([{}])|"((?:[^"\\]|\\.)*+)"\s*+:\s*+|(,))')
_REMEDY = "serialise the tree again from AsymmeTree"


def read(piece: Piece, aids: Aids) -> Reading:
    parent, nodes = _vertices(piece.text)
    inner, draft = set(parent), Draft()
    for v, node in enumerate(nodes):
        word, label = str(node.get("event") or "").upper(), str(node.get("label", ""))
        if word and word not in _EVENTS:
            raise InputError(f"the vertex '{label}' has the unknown event '{word}'; {_REMEDY}")
        if node.get("transferred") not in (None, 0, 1):
            raise InputError(f"'transferred' of the vertex '{label}' is not 0 or 1; {_REMEDY}")
        event = UNKNOWN if not word or (word == "S" and v not in inner) else _EVENTS[word]
        place = node.get("reconc")
        species = str(place) if isinstance(place, int | str) else ""
        draft.add(parent[v], event, bool(node.get("transferred")), label, species)
    return Reading("asymmetree", draft.finish(aids.species))


def species_tree(text: str) -> SpeciesTree:
    parent, nodes = _vertices(text)
    names = [str(node.get("label", "")) for node in nodes]
    tree = species_trees.build(parent, names, [str(node.get("dist")) for node in nodes])
    living = [name for name, x in tree.leaf_of.items() if nodes[x].get("event") != "L"]
    return tree.restrict(living) if living else tree


def _vertices(text: str) -> tuple[list[int], list[dict[str, Any]]]:
    """The nested objects in preorder. The json module alone would recurse on a deep tree."""
    limits.check_vertices(text.count("{"))
    decoder = json.JSONDecoder()
    parent: list[int] = []
    nodes: list[dict[str, Any]] = []
    here, at, expected = -1, 0, "{"
    while expected:
        token = _TOKEN.match(text, at)
        kind = token and (token[1] or token[3] or "k")
        if token is None or kind is None or kind not in expected:
            raise TextError(f"the JSON is damaged or cut short; {_REMEDY}", at)
        at = token.end()
        if kind == "{":
            parent.append(here)
            nodes.append({})
            here, expected = len(nodes) - 1, "k}"
        elif kind == "}":
            here = parent[here]
            expected = ",}" if here >= 0 else ""
        elif kind == ",":
            expected = "k"
        elif token[2].startswith("_child"):
            expected = "{"
        else:
            try:
                nodes[here][token[2]], at = decoder.raw_decode(text, at)
            except (ValueError, RecursionError):
                raise TextError(f"the value of '{token[2]}' is damaged; {_REMEDY}", at) from None
            expected = ",}"
    if text[at:].strip():
        raise TextError("text follows the tree; keep one tree a file", at)
    return parent, nodes
