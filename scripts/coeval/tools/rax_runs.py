"""What GeneRax and AleRax share, being built on one library: the run's species tree and its XML."""

from dataclasses import replace
from pathlib import Path

from coeval.errors import InputError
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.reading import Aids, Reading
from coeval.reading.side_files import above, first_file
from coeval.syntax.piece import Piece
from coeval.syntax.xml import Clades
from coeval.tools import recphyloxml
from coeval.tools.species_files import stored_species_tree

MODEL = Transfers.INDIRECT
"""Neither tool asks that donor and recipient lived at once."""
_TREES = ("inferred_species_tree.newick", "starting_species_tree.newick")


def run_tree(folder: Path) -> Path | None:
    """From ``reconciliations``, or ``reconciliations/all``."""
    run = above(above(folder) if folder.absolute().name == "all" else folder)
    return first_file(run, *(f"species_trees/{name}" for name in _TREES), _TREES[0])


def read_xml(clades: Clades, piece: Piece, aids: Aids) -> Reading:
    """The XML's own tree has no lengths, so those of the run's tree are put on it."""
    stored, problem = recphyloxml.stored_tree(piece)
    path = aids.per_folder(run_tree)
    if stored is not None and stored.time is None and path is not None:
        key = _with_lengths, path, piece.context
        if key not in aids.folders:
            aids.folders[key] = _with_lengths(stored, path)
        stored = aids.folders[key]
    return of_run(recphyloxml.events_of(clades).reading(aids, stored, problem))


def _with_lengths(tree: SpeciesTree, path: Path) -> SpeciesTree:
    try:
        dated = stored_species_tree(path)
    except InputError:
        return tree  # only dates need it, and they will say that there are none
    image = dated and tree.leaf_of.keys() == dated.leaf_of.keys() and tree.image_in(dated)
    if not image or dated is None or dated.time is None:
        return tree
    return SpeciesTree(tree.parent, tree.name, [dated.time[x] for x in image])


def of_run(reading: Reading) -> Reading:
    undated = ""
    if reading.stored is not None and reading.stored.has_unit_lengths:
        undated = "its branch lengths are all 1, which the tool writes where it has no dates"
    return replace(reading, transfers=MODEL, undated=undated)
