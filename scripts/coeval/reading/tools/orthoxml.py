"""OrthoXML: nested groups of orthologs and of paralogs, which are a labelled tree as they stand."""

from xml.etree.ElementTree import Element

from coeval.errors import InputError
from coeval.io import limits, xml
from coeval.io.piece import Piece
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION
from coeval.reading.tools import orthoxml_file
from coeval.reading.tools.orthoxml_file import RESTORE, ROOT, Declared
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.trees import species_trees
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading

_EVENTS = {"orthologGroup": SPECIATION, "paralogGroup": DUPLICATION, "geneRef": GENE}


def _parse(piece: Piece) -> Element:
    limits.check_vertices(piece.text.count("geneRef "))
    return xml.root_of(piece.text)


def _read(top: Element, piece: Piece, aids: Aids) -> Reading:
    declared, draft, seen = Declared.of(piece), Draft(), set[str]()
    stack = [(top, -1)]
    while stack:
        element, above = stack.pop()
        below = [child for child in element if child.tag in _EVENTS]
        if element.tag == "geneRef":
            species, name = _gene(element.get("id", "").strip(), declared, seen)
            draft.add(above, GENE, name=name, species=species)
            continue
        if not below:
            raise InputError(f"this family has an empty <{element.tag}>; remove that")
        if len(below) > 1:
            above = draft.add(above, _EVENTS[element.tag], name=element.get("id", ""))
        stack += [(child, above) for child in reversed(below)]
    if len(seen) != len(top.findall(".//geneRef")):
        raise InputError(f"this family has a <geneRef> that is no child of a group; {RESTORE}")
    stored, problem = None, declared.taxonomy_problem
    try:
        stored = species_trees.from_newick(declared.taxonomy) if declared.taxonomy else None
    except InputError as error:
        problem = str(error)
    return Reading(draft.finish(aids.species), stored, problem, omits_transfers=True)


def _gene(key: str, declared: Declared, seen: set[str]) -> list[str]:
    """The species and the name of the gene with this id."""
    if key not in declared.genes:
        raise InputError(f"no species declares this family's gene with the id '{key}'; {RESTORE}")
    if (gene := declared.genes[key]) is None:
        raise InputError(f"several genes are declared with the id '{key}'; give each its own")
    if key in seen:
        raise InputError(f"this family has the gene '{gene[1]}' twice; keep one <geneRef> to it")
    seen.add(key)
    return gene


_LAYOUT = Layout("orthoxml", orthoxml_file.shows, orthoxml_file.cut, _parse)
TOOL = Tool(
    "OrthoXML",
    (Reader("orthoxml", _LAYOUT, _read),),
    endings="orthoxml",
    title=lambda piece, _aids: piece.title if piece.header == ROOT else "",
)
