"""DeCoSTAR's recPhyloXML or Newick, whose places are the numbers of a species tree beside it."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from coeval.errors import InputError
from coeval.io import newick, xml
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.io.text import open_text, plain_name
from coeval.io.xml import Clades, text_of
from coeval.model.family import Naming
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools import recphyloxml
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import Folder, Reader, Tool
from coeval.reading.tools.xml_trees import XML, cut_species, species_tree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading
from coeval.reading.trees.side_files import cached_by_content, first_file

_NAME = "DeCoSTAR"
_FILE = re.compile(r"(.*)reconciliations\.(xml|newick)")
_SPECIES = {"xml": "speciesTree.phyloxml", "newick": "speciesTree.newick"}
_LABEL = re.compile(r"(.*)\|(Extant|Spe|Dup|Loss|SpeOut|BifOut|Reception|Null)\|(-?\d+)\|[^|]*")
"""Name, event, branch and time slice."""
_EVENTS = {"Extant": GENE, "Loss": LOSS, "Spe": SPECIATION, "Dup": DUPLICATION}
_EVENTS |= {"SpeOut": TRANSFER, "BifOut": TRANSFER}
_REMEDY = "restore it from DeCoSTAR's output"


def _naming(name: str, folder: Folder) -> Naming | None:
    match = _FILE.fullmatch(name)
    if match and match[1] + _SPECIES[match[2]] in folder.names:
        return Naming(name.rpartition(".")[0])
    return None


def _own_files(path: Path) -> Iterable[Path | None]:
    match = _FILE.fullmatch(plain_name(path.name))
    return [match and first_file(path.parent, match[1] + _SPECIES[match[2]])]


@cached_by_content
def _species(path: Path) -> tuple[SpeciesTree, dict[str | None, str]]:
    """The tree, and the name in it of each number. In Newick a leaf is ``name@number``."""
    if plain_name(path.name).endswith(".newick"):
        tree = stored_species_tree(path)
        assert tree is not None
        names, numbers = zip(*(label.rpartition("@")[::2] for label in tree.name), strict=True)
    else:
        with open_text(path) as stream:
            piece = next(cut_species(stream), None)
        if piece is None:
            raise InputError(f"it holds no tree; {_REMEDY}")
        tree = species_tree(piece.text)
        names = tuple(tree.name)
        numbers = tuple(text_of(clade, "node_id") for clade in xml.parse(piece.text).element)
    tree = replace(tree, name=[name or n for name, n in zip(names, numbers, strict=True)])
    return tree, {number: name for number, name in zip(numbers, tree.name, strict=True) if number}


def _is_xml(clades: Clades, piece: Piece, aids: Aids) -> bool:
    return aids.named_by == _NAME and not piece.context and "eventsRec" in piece.text


def _is_newick(tree: Newick, piece: Piece, aids: Aids) -> bool:
    return bool(_LABEL.fullmatch(tree.name[0]))


def _read_xml(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    return _on_species_tree(recphyloxml.draft_of(clades), aids)


def _read_newick(_: Newick, piece: Piece, aids: Aids) -> Reading:
    """Reads the labels. A ``Reception`` is the next edge's arrival, and a ``Null`` no event."""
    tree, draft = newick.parse(piece.text), Draft()
    image: dict[int, tuple[int, str | None]] = {-1: (-1, None)}
    for v, label in enumerate(tree.name):
        if (match := _LABEL.fullmatch(label)) is None:
            where = locate(tree.parent, tree.name, v)
            raise InputError(f"the label of {where} is not name|event|branch|slice; {_REMEDY}")
        (name, word, branch), (parent, arrival) = match.groups(), image[tree.parent[v]]
        if word not in _EVENTS:
            image[v] = parent, branch if word == "Reception" else arrival
            continue
        row = draft.add(parent, _EVENTS[word], arrival is not None, name, branch)
        draft.place.append(None if word == "BifOut" else branch)
        if arrival is not None:
            draft.arrival[row] = arrival
        image[v] = row, None
    return _on_species_tree(draft, aids)


def _on_species_tree(draft: Draft, aids: Aids) -> Reading:
    (path,) = _own_files(aids.path) if aids.named_by == _NAME else (None,)
    if path is None:
        raise InputError(f"DeCoSTAR's speciesTree file is not beside it; {_REMEDY}")
    stored, name_of = _species(path)
    draft.rename_places(name_of)
    draft.species = [name_of.get(number, number) for number in draft.species]
    return recphyloxml.reading_of(draft, aids, stored)


TOOL = Tool(
    _NAME,
    (
        Reader("recphyloxml", XML, _read_xml, _is_xml),
        Reader("newick", NEWICK, _read_newick, _is_newick),
    ),
    naming=_naming,
    companions={"DeCoSTAR's trees of adjacencies": r".*adjacencyTrees\.(xml|newick)"},
    fuller=lambda name, _folder: (
        [f"{name[:-6]}xml"] if name.endswith("reconciliations.newick") else []
    ),
    own_files=_own_files,
)
