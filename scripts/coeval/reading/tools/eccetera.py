"""ecceTERA's recPhyloXML, whose places can be trusted and whose ``transferBack`` marks cannot."""

import re
from dataclasses import replace

from coeval.io.piece import Piece
from coeval.io.xml import Clades
from coeval.model.family import Naming
from coeval.model.gene_tree import TRANSFER
from coeval.model.verdict import Transfers
from coeval.reading.tools import recphyloxml
from coeval.reading.tools.tool import Folder, Reader, Tool
from coeval.reading.tools.xml_trees import UNSAMPLED, XML
from coeval.reading.trees.reading import Aids, Reading

_NAME = "ecceTERA"
_FILE = re.compile(
    r"(.*?)[_.]?reconciliationsFile(_\d+)?_(?:canonical_|general_)?(?:a?symmetric|random)\w*"
    r"\.recPhyloXML"
)
_HELPER_CLADE = re.compile(r"<name>(?:LOST|(?:SL|TL|TLFD|TLTD)(?:_\d+)+)</name>")
_OTHER_VOCABULARY = re.compile(r"bifurcationOut|speciationOut|speciationLoss|branchingOutLoss")


def _naming(name: str, folder: Folder) -> Naming | None:
    """The family of the symmetric, asymmetric and random files, which are its three samples.

    With several gene trees in its input, the names carry the number of the tree.
    """
    match = _FILE.fullmatch(name)
    if match is None:
        return None
    family, number = match[1] or folder.path.absolute().name, match[2] or ""
    return Naming(family + number, f"{match[1]}_reconciliationsFile{number}_*", sampled=True)


def _fuller(name: str, _folder: Folder) -> list[str]:
    if not name.endswith("geneTree"):
        return []
    start = f"{name.removesuffix('geneTree')}reconciliationsFile_canonical"
    return [f"{start}_{kind}.recPhyloXML" for kind in ("symmetric", "asymmetric", "random")]


def _claims(clades: Clades, piece: Piece, aids: Aids) -> bool:
    text = piece.text
    signed = aids.named_by == _NAME or f">{UNSAMPLED}<" in piece.context
    if not (signed or ("</leaf>" in text and _is_numbered(clades)) or _HELPER_CLADE.search(text)):
        return False
    return "eventsRec" in text and bool(piece.context) and not _OTHER_VOCABULARY.search(text)


def _is_numbered(clades: Clades) -> bool:
    names = [clades.element[v].findtext("name") or "" for v in clades.inner]
    return bool(names) and all(map(str.isdigit, names))


def _read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    """Takes each edge from a ``branchingOut`` to another sampled branch for a transfer."""
    draft = recphyloxml.draft_of(clades)
    stored, problem = recphyloxml.stored_tree(piece)
    recphyloxml.find_outside(draft, stored)
    place = draft.place
    for v, above in enumerate(draft.parent):
        if v and place[v] != "":
            elsewhere = place[v] not in (None, place[above])
            draft.transferred[v] = draft.event[above] == TRANSFER and elsewhere
    draft.arrival.clear()
    waits = f">{UNSAMPLED}<" in piece.context
    kind = Transfers.INDIRECT if waits else Transfers.DIRECT
    return replace(recphyloxml.reading_of(draft, aids, stored, problem), transfers=kind)


TOOL = Tool(
    _NAME,
    (Reader("recphyloxml", XML, _read, _claims),),
    naming=_naming,
    companions={"ecceTERA's reconciliation as text": r".*reconciliationsFile_\w+\.txt"},
    fuller=_fuller,
)
