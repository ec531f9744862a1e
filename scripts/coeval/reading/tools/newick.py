"""Newick and NEXUS of no particular tool: with inner labels S and D, or with no events at all."""

from coeval.io import newick, newick_file, nexus
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.trees import bare, overlap, species_trees, tagged
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.reading import Aids, Reading


def _parse(piece: Piece) -> Newick:
    return newick.parse(piece.text).without_links(tagged.is_event_label)


def _species_tree(piece: Piece) -> SpeciesTree:
    return species_trees.from_parsed(newick.parse(piece.text))


def _species_tree_in_nexus(piece: Piece) -> SpeciesTree:
    tree, rate = species_trees.from_parsed(nexus.parse(piece)), nexus.clock_rate(piece)
    return SpeciesTree(tree.parent, tree.name, tree.time and [time / rate for time in tree.time])


NEWICK = Layout(
    "newick",
    newick_file.shows,
    newick_file.cut,
    _parse,
    may_be_bare=True,
    cut_species=newick_file.cut,
    species_tree=_species_tree,
)
NEXUS = Layout(
    "nexus",
    nexus.shows,
    nexus.cut,
    lambda piece: nexus.parse(piece).without_links(tagged.is_event_label),
    read_as=NEWICK,
    may_be_bare=True,
    cut_species=nexus.cut,
    species_tree=_species_tree_in_nexus,
)


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    species = [tags.get("S") or tags.get("species", "") for tags in tree.tags]
    if not tagged.has_event_labels(tree):
        draft = Draft.of(tree.parent, tree.name, [UNKNOWN] * len(species), species)
        return overlap.read_unlabelled(draft, aids)
    event = tagged.events(tree, tree.name, tagged.LABELS, "the label ")
    names = ["" if v in tree.inner else name for v, name in enumerate(tree.name)]
    genes = Draft.of(tree.parent, names, event, species).finish(aids.species)
    return Reading(genes, omits_transfers=True)


def read_bare(tree: Newick, piece: Piece, aids: Aids) -> BareTree:
    return bare.from_newick(tree)


TOOL = Tool(
    "Newick",
    (Reader("newick", NEWICK, _read, bare=read_bare),),
    fuller=lambda name, _folder: (
        [f"{name[:-4]}{ending}" for ending in (".json", ".nhx", ".xml", ".nwk.xml")]
        if name.endswith(".nwk")
        else []
    ),
)
