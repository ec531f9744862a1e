"""Reads the species trees that the user wants compared."""

from collections.abc import Collection
from pathlib import Path

from coeval.errors import InputError, blaming
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import listing
from coeval.reading import tools
from coeval.settings import Settings


def read_candidates(settings: Settings, species: Collection[str] = ()) -> list[SpeciesTree]:
    """Each is binary, but that its root may have three children. They keep only ``species``."""
    if settings.candidates is None:
        return []
    with blaming(f"candidates {settings.candidates}"):
        return _read(settings.path(settings.candidates), species)


def _read(path: Path, species: Collection[str]) -> list[SpeciesTree]:
    found = []
    for number, whole in enumerate(tools.read_species_trees(path), 1):
        if missing := sorted(set(species) - whole.species):
            raise InputError(
                f"tree {number} lacks {listing(missing)}; give trees with all the run's species"
            )
        tree = whole.undated().restrict(species or whole.species)
        if len(tree) < 3 or any(len(below) > 2 + (x == 0) for x, below in enumerate(tree.children)):
            raise InputError(f"tree {number} has a polytomy or a single species; give binary trees")
        found.append(tree)
    if not found:
        raise InputError("it holds no tree; give species trees in Newick or NEXUS")
    return found
