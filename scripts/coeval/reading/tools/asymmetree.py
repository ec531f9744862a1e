"""AsymmeTree's JSON serialisation of gene trees and species trees."""

import json
import re
from typing import Any

from coeval.errors import InputError, NoEventsError
from coeval.io import limits
from coeval.io.newick import Newick
from coeval.io.piece import Piece, TextError
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Layout, Reader, Tool, as_one_piece, refusal
from coeval.reading.trees import species_trees, tagged
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading

# A gene conversion (GC) copies a gene within its lineage, as a duplication does.
_EVENTS = {"S": SPECIATION, "D": DUPLICATION, "GC": DUPLICATION, "H": TRANSFER, "L": LOSS}
_TOKEN = re.compile(r'\s*+(?:([{}])|"((?:[^"\\]|\\.)*+)"\s*+:\s*+|(,))')
_REMEDY = "serialise the tree again from AsymmeTree"


def _shows(head: str) -> bool:
    start = head.lstrip()
    if start.startswith("{"):
        return bool(re.search(r'"_child0"|"reconc"|\A\{\s*"label"', start))
    return not start.startswith(("(", "<")) and '"_child0"' in head


def _read(_: Piece, piece: Piece, aids: Aids) -> Reading:
    parent, nodes = _vertices(piece.text)
    inner, draft = set(parent), Draft()
    for v, node in enumerate(nodes):
        word, label = str(node.get("event") or "").upper(), str(node.get("label", ""))
        if word and word not in _EVENTS:
            raise InputError(f"the node '{label}' has the unknown event '{word}'; {_REMEDY}")
        if node.get("transferred") not in (None, 0, 1):
            raise InputError(f"'transferred' of the node '{label}' is not 0 or 1; {_REMEDY}")
        event = UNKNOWN if not word or (word == "S" and v not in inner) else _EVENTS[word]
        place = node.get("reconc")
        species = str(place) if isinstance(place, int | str) else ""
        draft.add(parent[v], event, bool(node.get("transferred")), label, species)
        draft.place.append(str(place[-1]) if isinstance(place, list) and place else species)
    reading = Reading(draft.finish(aids.species), transfers=Transfers.DIRECT)
    # Pruning takes away the losses, and the transfers above them with their mark left below.
    return with_places(reading, draft, aids.species.given)


def _species_tree(piece: Piece) -> SpeciesTree:
    parent, nodes = _vertices(piece.text)
    names = [str(node.get("label", "")) for node in nodes]
    return species_trees.build(parent, names, [str(node.get("dist")) for node in nodes])


def _extinct(piece: Piece) -> set[str]:
    return {str(node.get("label")) for node in _vertices(piece.text)[1] if node.get("event") == "L"}


def _is_newick(tree: Newick, piece: Piece, aids: Aids) -> bool:
    return bool(re.fullmatch(r".*<.+>", tree.name[-1])) and not tagged.has_event_labels(tree)


_refuse = refusal(
    "this is AsymmeTree's Newick, which has no events; give the tree's JSON serialisation",
    NoEventsError,
)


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


_JSON = Layout(
    "asymmetree",
    _shows,
    as_one_piece,
    cut_species=as_one_piece,
    species_tree=_species_tree,
    extinct=_extinct,
    only_species=lambda head: '"reconc"' not in head and head.rstrip().endswith("}"),
)
TOOL = Tool(
    "AsymmeTree",
    (Reader("asymmetree", _JSON, _read), Reader("newick", NEWICK, _refuse, _is_newick)),
)
