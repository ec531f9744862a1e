"""recPhyloXML, in its old vocabulary and its new one, whichever tool wrote it."""

import re
from dataclasses import replace
from itertools import compress, count

from coeval.errors import InputError
from coeval.io.piece import Piece
from coeval.io.xml import Clades, text_of
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.tools.xml_trees import SPECIES_TREE_SEPARATOR, UNSAMPLED, XML, species_tree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading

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
_EXPORTED = re.compile(r"<!-- coeval: transfers=(direct|indirect)( pruned)? -->")
_REMEDY = "restore the file from the tool's output"


def reading_of(draft: Draft, aids: Aids, stored: SpeciesTree | None, problem: str = "") -> Reading:
    """Finishes a draft. On the tool's own tree, a jump between places is an unmarked transfer."""
    find_outside(draft, on := stored or aids.species.given)
    if stored is not None:
        _mark_arrivals(draft, stored)
    reading = Reading(draft.finish(aids.species, stored), stored, problem)
    return with_places(reading, draft, on, stored is not None and _marks_agree(draft, stored))


def _marks_agree(draft: Draft, on: SpeciesTree) -> bool:
    """Whether each marked child is at or below the branch that its mark names."""
    branch, place = on.branch_of, draft.place
    ends = ((branch.get(name, -1), branch.get(place[c], -1)) for c, name in draft.arrival.items())
    return all(min(recipient, x) < 0 or on.contains(recipient, x) for recipient, x in ends)


def find_outside(draft: Draft, on: SpeciesTree | None) -> None:
    """Put None for the names that stand for unsampled lineages, unless a branch has one."""
    draft.rename_places({name: None for name in _OUTSIDE if on is None or name not in on.vertex_of})


def _mark_arrivals(draft: Draft, on: SpeciesTree) -> None:
    """Marks the child on another branch as sent, where a ``branchingOut`` has no marked one."""
    unmarked = {v for v, event in enumerate(draft.event) if event == TRANSFER}
    unmarked -= {draft.parent[c] for c in compress(count(), draft.transferred)}
    for c, v in enumerate(draft.parent if unmarked else ()):
        if v in unmarked and draft.event[c] != LOSS:
            donor, x = (on.branch_of.get(draft.place[u], -1) for u in (v, c))
            draft.transferred[c] = min(donor, x) >= 0 and not on.contains(donor, x)


def is_reconciled(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return "eventsRec" in piece.text or bool(piece.context)


def read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    return reading_of(draft_of(clades), aids, *stored_tree(piece))


def draft_of(clades: Clades) -> Draft:
    if sum(1 for _ in clades.element[0].iter("eventsRec")) > len(clades.parent):
        raise InputError("some <eventsRec> is not that of a <clade>; look for a misspelt tag")
    draft, image, inner = Draft(), {-1: -1}, clades.inner
    place = draft.place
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
                place += (element.get("speciesLocation", "").strip(), "")
            elif word == "transferback":
                arrived = True
                draft.arrival[len(place)] = element.get("destinationSpecies", "").strip()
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
        place.append(None if word == "bifurcationout" else location)
    return draft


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


def _read_export(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    """Reads a file that coeval exported, in whose species tree every name is a branch."""
    model, stored = _EXPORTED.search(piece.header), species_tree(piece.context)
    assert model is not None
    reading = reading_of(draft_of(clades), aids, stored)
    return replace(reading, transfers=Transfers(model[1]), pruned=bool(model[2]))


def _is_export(clades: Clades, piece: Piece, aids: Aids) -> bool:
    is_whole = bool(piece.context) and SPECIES_TREE_SEPARATOR not in piece.context
    return is_whole and bool(_EXPORTED.search(piece.header))


EXPORTS = Tool("the exporting run", (Reader("recphyloxml", XML, _read_export, _is_export),))
TOOL = Tool(
    "recPhyloXML",
    (Reader("recphyloxml", XML, read, is_reconciled),),
    fuller=lambda name, _folder: (
        [f"{name[:-4]}.xml", f"{name[:-4]}.recphyloxml"] if name.endswith(".nhx") else []
    ),
)
