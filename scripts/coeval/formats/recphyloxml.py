"""recPhyloXML, in its old vocabulary and its new one."""

from coeval.errors import InputError
from coeval.formats import phyloxml
from coeval.formats.draft import Draft
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.xml_file import SPECIES_TREE_SEPARATOR, Clades, text_of
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree

_FINAL = {
    "leaf": GENE,
    "loss": LOSS,
    "speciation": SPECIATION,
    "duplication": DUPLICATION,
    "branchingout": TRANSFER,
    "speciationout": TRANSFER,
    "bifurcationout": TRANSFER,
}
_WITH_LOSS = {
    "speciationloss": SPECIATION,
    "speciationoutloss": TRANSFER,
    "branchingoutloss": TRANSFER,
}
_REMEDY = "restore the file from the tool's output"


def read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    draft, image, inner = Draft(), {-1: -1}, set(clades.parent)
    for v, clade in enumerate(clades.element):
        record = clade.find("eventsRec")
        if record is None or len(record) == 0:
            raise clades.error(v, f"this clade has no event in an <eventsRec>; {_REMEDY}")
        *on_edge, final = record
        above, arrived = image[clades.parent[v]], False
        for element in on_edge:
            word = element.tag.lower()
            if word in _WITH_LOSS:
                above, arrived = draft.add_with_loss(above, _WITH_LOSS[word], arrived), False
            elif word == "transferback":
                arrived = True
            else:
                raise clades.error(v, _misplaced(element.tag, "come before a clade's last event"))
        event = _FINAL.get(final.tag.lower())
        if event is None:
            raise clades.error(v, _misplaced(final.tag, "be a clade's last event"))
        if (v in inner) == (event in (GENE, LOSS)):
            fault = "has children" if v in inner else "has no children"
            raise clades.error(v, f"this clade ends in <{final.tag}> but {fault}; {_REMEDY}")
        name = text_of(clade, "name")
        name = final.get("geneName", "") if name in ("", "NULL") else name
        image[v] = draft.add(above, event, arrived, name, final.get("speciesLocation", "").strip())
    stored, problem = _stored(piece.context)
    return Reading("recphyloxml", draft.finish(aids.species, stored), stored, problem)


def _misplaced(tag: str, role: str) -> str:
    if tag == "T":
        return (
            "this is Zombi's XML, whose <T> does not say which child was transferred; "
            "convert Zombi's events table to coeval's NHX and give that file"
        )
    return f"<{tag}> cannot {role} in recPhyloXML; {_REMEDY}"


def _stored(context: str) -> tuple[SpeciesTree | None, str]:
    texts = set(context.split(SPECIES_TREE_SEPARATOR)) - {""}
    if len(texts) > 1:
        return None, f"the file holds {len(texts)} species trees; choose one with species_tree"
    try:
        return phyloxml.species_tree(texts.pop()) if texts else None, ""
    except InputError as error:
        return None, f"its <spTree> cannot be used: {error}"
