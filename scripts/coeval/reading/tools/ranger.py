"""RANGER-DTL and ARTra: both trees, then a line for each gene node, children before parents."""

import re
from collections.abc import Iterator
from typing import TextIO

from coeval.errors import InputError
from coeval.io import limits, newick
from coeval.io.piece import Piece, TextError
from coeval.io.text import lines
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.trees import species_trees
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading

BANNER = "Reconciliation for Gene Tree"
_HEADINGS = ("Species Tree:", "Gene Tree:", "Reconciliation:")
_VERTEX = re.compile(
    r"^(?:(?P<leaf>.*): Leaf Node|(?P<name>[^=\n]*+)= LCA\[[^\]\n]*+\]: (?:\w+ )?(?P<event>\w+), "
    r"Mapping --> (?P<place>[^,\n]*?)(?:,.*?)??"
    r"(?:, Recipient --> (?P<recipient>[^,\n]*?)(?:,.*)?)?)"
    r"[ \t]*$",
    re.M | re.I,
)
_EVENTS = {"speciation": SPECIATION, "duplication": DUPLICATION, "transfer": TRANSFER}
_REMEDY = "restore the file from RANGER-DTL's output"


def _shows(head: str) -> bool:
    if head.lstrip().startswith(("(", "<", "{")):
        return False
    return BANNER in head or bool(re.search(r"^Species Tree: *$", head, re.M))


def _cut(stream: TextIO) -> Iterator[Piece]:
    block: list[str] = []
    start, size, has_banner, has_tree = 1, 0, False, False
    for number, line in lines(stream):
        is_banner = BANNER in line
        if (is_banner and has_banner) or (
            has_tree and (is_banner or line.startswith(_HEADINGS[0]))
        ):
            yield Piece(start, "".join(block))
            block, start, size, has_banner, has_tree = [], number, 0, False, False
        has_banner = has_banner or is_banner
        has_tree = has_tree or line.lstrip().startswith(_HEADINGS)
        block.append(line)
        size += len(line)
        limits.check_characters(size)
    yield Piece(start, "".join(block))


def _read(_: Piece, piece: Piece, aids: Aids) -> Reading:
    text, marks = piece.text, [0]
    for heading in _HEADINGS:
        if (at := text.find(heading, marks[-1])) < 0:
            raise InputError(f"the heading '{heading}' is missing; {_REMEDY}")
        marks += (at, at + len(heading))
    stored = species_trees.from_newick(text[marks[2] : marks[3]].strip())
    try:
        tree = newick.parse(text[marks[4] : marks[5]]).without_links(bool)
    except TextError as error:
        raise TextError(str(error), marks[4] + error.offset) from None

    draft = Draft.of(tree.parent, tree.name, [UNKNOWN] * len(tree.parent))
    draft.assign_species(aids.species, stored)
    end, children = tree.end, tree.children
    place = draft.place = [*draft.species]
    rows = _VERTEX.finditer(text, marks[6])
    for v in sorted(range(len(end)), key=lambda v: (end[v], -v)):
        row = next(rows, None)
        if row is None:
            raise TextError(f"the line for {draft.where(v)} is missing; {_REMEDY}", len(text))
        name = row["name"] if children[v] else row["leaf"]
        event = _EVENTS.get((row["event"] or "").lower(), UNKNOWN)
        if (
            name is None
            or not _names(name.strip(), tree.name[v])
            or (children[v] and event == UNKNOWN)
        ):
            raise TextError(f"expected the line for {draft.where(v)}; {_REMEDY}", row.start())
        draft.event[v] = event
        if children[v]:
            place[v] = row["place"]
        if event == TRANSFER:
            sent = [c for c in children[v] if _is_within(stored, place[c], row["recipient"])]
            if len(sent) != 1:
                fault = f"{len(sent)} children of this transfer lie within its recipient"
                raise TextError(f"{fault}, where one should; {_REMEDY}", row.start())
            draft.transferred[sent[0]], draft.arrival[sent[0]] = True, row["recipient"]
    reading = Reading(draft.finish(aids.species, stored), stored, transfers=Transfers.DIRECT)
    return with_places(reading, draft, stored, implies=True)


def _names(written: str, name: str) -> bool:
    """Whether a line is about this node. ARTra adds a number to the name on a leaf's line."""
    stem, _, number = written.rpartition("_")
    return written == name or (stem == name and number.isdigit())


def _is_within(tree: SpeciesTree, place: str | None, ancestor: str | None) -> bool:
    known = tree.vertex_of
    return place in known and ancestor in known and tree.contains(known[ancestor], known[place])


TOOL = Tool("RANGER-DTL", (Reader("ranger", Layout("ranger", _shows, _cut), _read),))
