"""phyloXML: gene trees without transfers, and the species trees of both XML formats."""

from functools import lru_cache
from xml.etree.ElementTree import Element

from coeval.formats import overlap, species_trees, xml_file
from coeval.formats.draft import UNKNOWN, Draft
from coeval.formats.piece import Aids, Reading
from coeval.formats.xml_file import Clades, text_of
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.species_tree import SpeciesTree

_TAXON = ("taxonomy/code", "taxonomy/scientific_name", "taxonomy/common_name", "taxonomy/id")


@lru_cache(maxsize=16)
def species_tree(text: str) -> SpeciesTree:
    clades = xml_file.parse(text)
    names = [text_of(clade, "name", *_TAXON) for clade in clades.element]
    lengths = [text_of(e, "branch_length") or e.get("branch_length", "") for e in clades.element]
    return species_trees.build(clades.parent, names, lengths)


def read(clades: Clades, aids: Aids) -> Reading:
    inner = set(clades.parent)
    event = [_event(clades, v, clade, v in inner) for v, clade in enumerate(clades.element)]
    names = [text_of(e, "name", "sequence/name", "sequence/accession") for e in clades.element]
    draft = Draft.of(clades.parent, names, event, [text_of(e, *_TAXON) for e in clades.element])
    if all(kind == UNKNOWN for kind in event):
        return overlap.read_unlabelled(draft, aids, "phyloxml")
    return Reading("phyloxml", draft.finish(aids.species), omits_transfers=True)


def _event(clades: Clades, v: int, clade: Element, is_inner: bool) -> int:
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
    if not is_inner:
        is_gene = clade.find("sequence") is not None or clade.find("taxonomy") is not None
        return LOSS if losses and not is_gene else UNKNOWN
    if speciations and duplications:
        raise clades.error(v, "this clade is both a speciation and a duplication; resolve it")
    return DUPLICATION if duplications else SPECIATION if speciations else UNKNOWN
