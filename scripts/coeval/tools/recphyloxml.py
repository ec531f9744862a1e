"""recPhyloXML, in its old vocabulary and its new one, whichever tool wrote it."""

from dataclasses import dataclass, field

from coeval.errors import InputError
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.reading.draft import Draft
from coeval.reading.placing import Written, with_places
from coeval.reading.reading import Aids, Reading
from coeval.syntax.piece import Piece
from coeval.syntax.xml import Clades, text_of
from coeval.tools.tool import Reader, Tool
from coeval.tools.xml_trees import SPECIES_TREE_SEPARATOR, UNSAMPLED, XML, species_tree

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
_OUTSIDE = (UNSAMPLED, "-1")
_REMEDY = "restore the file from the tool's output"


@dataclass
class Events:
    """A gene tree as the XML has it."""

    draft: Draft = field(default_factory=Draft)
    place: list[str | None] = field(default_factory=list)
    arrival: dict[int, str | None] = field(default_factory=dict)

    def reading(self, aids: Aids, stored: SpeciesTree | None, problem: str = "") -> Reading:
        reading = Reading(self.draft.finish(aids.species, stored), stored, problem)
        return with_places(reading, Written(self.place, self.arrival), stored or aids.species.given)


def is_reconciled(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return "eventsRec" in piece.text or bool(piece.context)


def read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    return events_of(clades).reading(aids, *stored_tree(piece))


def events_of(clades: Clades) -> Events:
    if sum(1 for _ in clades.element[0].iter("eventsRec")) > len(clades.parent):
        raise InputError("some <eventsRec> is not that of a <clade>; look for a misspelt tag")
    found, image, inner = Events(), {-1: -1}, set(clades.parent)
    draft, place = found.draft, found.place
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
                place += (_branch(element.get("speciesLocation", "")), "")
            elif word == "transferback":
                arrived = True
                found.arrival[len(place)] = _branch(element.get("destinationSpecies", ""))
            else:
                raise clades.error(v, _misplaced(element.tag, "come before a clade's last event"))
        word = final.tag.lower()
        event = _FINAL.get(word)
        if event is None:
            raise clades.error(v, _misplaced(final.tag, "be a clade's last event"))
        if (v in inner) == (event in (GENE, LOSS)):
            fault = "has children" if v in inner else "has no children"
            raise clades.error(v, f"this clade ends in <{final.tag}> but {fault}; {_REMEDY}")
        name, location = text_of(clade, "name"), final.get("speciesLocation", "").strip()
        name = final.get("geneName", "") if name in ("", "NULL") else name
        image[v] = draft.add(above, event, arrived, name, location)
        place.append(None if word == "bifurcationout" or location in _OUTSIDE else location)
    return found


def _branch(name: str) -> str | None:
    return None if name.strip() in _OUTSIDE else name.strip()


def _misplaced(tag: str, role: str) -> str:
    return f"<{tag}> cannot {role} in recPhyloXML; {_REMEDY}"


def stored_tree(piece: Piece) -> tuple[SpeciesTree | None, str]:
    """The file's ``spTree``, or why it has none that can be used."""
    texts = set(piece.context.split(SPECIES_TREE_SEPARATOR)) - {""}
    if len(texts) > 1:
        return None, f"the file holds {len(texts)} species trees; choose one with species_tree"
    try:
        return species_tree(texts.pop(), living=True) if texts else None, ""
    except InputError as error:
        return None, f"its <spTree> cannot be used: {error}"


TOOL = Tool(
    "recPhyloXML",
    (Reader("recphyloxml", XML, read, is_reconciled),),
    fuller=lambda name, _folder: (
        [f"{name[:-4]}.xml", f"{name[:-4]}.recphyloxml"] if name.endswith(".nhx") else []
    ),
)
