"""phyloXML: gene trees without transfers."""

from xml.etree.ElementTree import Element

from coeval.io.piece import Piece
from coeval.io.xml import Clades, text_of
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.tools.xml_trees import TAXON, XML
from coeval.reading.trees import overlap
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.reading import Aids, Reading


def _read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    event = [_event(clades, v, clade) for v, clade in enumerate(clades.element)]
    names = [text_of(e, "name", "sequence/name", "sequence/accession") for e in clades.element]
    draft = Draft.of(clades.parent, names, event, [text_of(e, *TAXON) for e in clades.element])
    if all(kind == UNKNOWN for kind in event):
        return overlap.read_unlabelled(draft, aids)
    return Reading(draft.finish(aids.species), omits_transfers=True)


def _event(clades: Clades, v: int, clade: Element) -> int:
    kind = text_of(clade, "events/type").lower()
    if kind == "transfer":
        raise clades.error(
            v,
            "phyloXML marks a transfer without saying which child was transferred; "
            "give the reconciliation as recPhyloXML",
        )
    speciations, duplications, losses = (
        text_of(clade, f"events/{count}") not in ("", "0")
        for count in ("speciations", "duplications", "losses")
    )
    if v not in clades.inner:
        is_gene = clade.find("sequence") is not None or clade.find("taxonomy") is not None
        return LOSS if losses and not is_gene else UNKNOWN
    if speciations and duplications:
        raise clades.error(v, "this clade is both a speciation and a duplication; resolve it")
    return DUPLICATION if duplications else SPECIATION if speciations else UNKNOWN


TOOL = Tool("phyloXML", (Reader("phyloxml", XML, _read),))
