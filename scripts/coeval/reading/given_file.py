"""Reads the files of species trees that the user names: ``species_tree`` and ``candidates``."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from coeval.errors import InputError, blaming
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import listing
from coeval.reading.file_names import burn_in_of, plain_file_of
from coeval.reading.synonyms import Matcher, Synonyms
from coeval.reading.tools import species_layout
from coeval.reading.tools.species_files import SpeciesFile, SpeciesText
from coeval.settings import Settings

if TYPE_CHECKING:
    from coeval.reading.dated_sample import DatedSample


def read_species_file(path: Path) -> SpeciesFile:
    return SpeciesText(path, species_layout, most=2).only_tree()


def read_given_file(settings: Settings) -> SpeciesFile | None:
    """The tree of ``species_tree``. A sample of dated trees stands as the tree of its mean ages."""
    if (typed := settings.species_file) is None:
        return None
    if sample := read_dated_sample(settings):
        return sample.as_file()
    with blaming(f"species_tree {typed}"):
        return read_species_file(settings.path(typed))


def read_dated_sample(settings: Settings) -> "DatedSample | None":
    """The trees of ``species_tree`` after burn-in, if ``dates`` is set and the file has several."""
    if not settings.dates or (typed := settings.species_file) is None:
        return None
    with blaming(f"species_tree {typed}"):
        text = SpeciesText(settings.path(typed), species_layout)
        if len(text.pieces) < 2 or not text.layout.may_be_bare:
            return None
        from coeval.reading.dated_sample import read_sample  # only a sample needs numpy

        dropped = burn_in_of(plain_file_of(typed), len(text.pieces), settings.burn_in)
        return read_sample(text.pieces, dropped, text.tree_of, settings.date_tolerance)


def read_candidates(
    settings: Settings, synonyms: Synonyms, species: Collection[str] = ()
) -> list[SpeciesTree]:
    """The trees to compare, on just these species. An unrooted one has a root of three children."""
    if settings.candidates is None:
        return []
    with blaming(f"candidates {settings.candidates}"):
        text = SpeciesText(settings.path(settings.candidates), species_layout)
        if not text.pieces:
            raise InputError("it holds no tree; give species trees in Newick or NEXUS")
        matcher, found = Matcher(species, synonyms), []
        for number, piece in enumerate(text.pieces, 1):
            tree = text.tree_of(piece)
            new = matcher.renames(tree.leaf_of)
            tree = SpeciesTree(tree.parent, [new.get(name, name) for name in tree.name])
            found.append(_candidate(number, tree, species, text.is_marked_unrooted(piece)))
        return found


def _candidate(
    number: int, whole: SpeciesTree, species: Collection[str], is_unrooted: bool
) -> SpeciesTree:
    if missing := sorted(set(species) - whole.species):
        raise InputError(
            f"tree {number} lacks {listing(missing)}; give trees with all the run's species"
        )
    tree = whole.restrict(species or whole.species)
    if len(tree) < 3 or any(len(below) > 2 + (x == 0) for x, below in enumerate(tree.children)):
        raise InputError(f"tree {number} has a polytomy or a single species; give binary trees")
    if (is_unrooted or len(whole.children[0]) == 3) and len(tree.children[0]) == 2:
        return tree.contract([x for x in tree.children[0] if not tree.is_leaf(x)][:1])
    return tree
