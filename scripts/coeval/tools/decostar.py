"""DeCoSTAR's recPhyloXML, whose locations are the ``node_id`` of a species tree beside it."""

from collections.abc import Iterable
from pathlib import Path

from coeval.errors import InputError
from coeval.model.family import Naming
from coeval.model.gene_tree import GENE
from coeval.model.species_tree import SpeciesTree
from coeval.reading.reading import Aids, Reading
from coeval.reading.side_files import cached_by_content, first_file
from coeval.syntax import xml
from coeval.syntax.piece import Piece
from coeval.syntax.text import open_text, plain_name
from coeval.syntax.xml import Clades, text_of
from coeval.tools import recphyloxml
from coeval.tools.tool import Folder, Reader, Tool
from coeval.tools.xml_trees import XML, cut_species, species_tree

_NAME = "DeCoSTAR"
_GENES, _SPECIES = "reconciliations.xml", "speciesTree.phyloxml"


def _naming(name: str, folder: Folder) -> Naming | None:
    if name.endswith(_GENES) and name.removesuffix(_GENES) + _SPECIES in folder.names:
        return Naming(name.removesuffix(".xml"))
    return None


def _own_files(path: Path) -> Iterable[Path | None]:
    return [first_file(path.parent, plain_name(path.name).removesuffix(_GENES) + _SPECIES)]


@cached_by_content
def _species(path: Path) -> tuple[SpeciesTree, dict[str | None, str]]:
    """The tree, and the name in it of each id."""
    with open_text(path) as stream:
        piece = next(cut_species(stream), None)
    if piece is None:
        raise InputError("it holds no tree; restore it from DeCoSTAR's output")
    tree = species_tree(piece.text)
    ids = [text_of(clade, "node_id") for clade in xml.parse(piece.text).element]
    names = [name or number for name, number in zip(tree.name, ids, strict=True)]
    name_of: dict[str | None, str] = dict(zip(ids, names, strict=True))
    name_of.pop("", None)
    return SpeciesTree(tree.parent, names, tree.time), name_of


def _claims(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return aids.named_by == _NAME and not piece.context and "eventsRec" in piece.text


def _read(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    (path,) = _own_files(aids.path)
    if path is None:
        raise InputError(f"DeCoSTAR's {_SPECIES} is not a file; restore it")
    stored, name_of = _species(path)
    events = recphyloxml.events_of(clades)
    draft = events.draft
    events.place = [name_of.get(number, number) for number in events.place]
    events.arrival = {c: name_of.get(number, number) for c, number in events.arrival.items()}
    for v, event in enumerate(draft.event):
        if event == GENE:
            draft.species[v] = name_of.get(draft.species[v], draft.species[v])
    return events.reading(aids, stored)


TOOL = Tool(
    _NAME,
    (Reader("recphyloxml", XML, _read, _claims),),
    naming=_naming,
    own_files=_own_files,
)
