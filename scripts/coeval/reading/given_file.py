"""Reads the file of ``species_tree``: one tree, or with ``dates`` a sample of dated trees."""

from pathlib import Path
from typing import TYPE_CHECKING

from coeval.errors import blaming
from coeval.reading import tools
from coeval.reading.burn_in import dropped_of
from coeval.reading.file_names import plain_file_of
from coeval.reading.tools.species_files import SpeciesFile
from coeval.settings import Settings

if TYPE_CHECKING:
    from coeval.reading.dated_sample import DatedSample


def read_given_file(settings: Settings) -> SpeciesFile | None:
    """A sample stands as the tree of its mean ages."""
    if (typed := settings.species_file) is None:
        return None
    if sample := read_dated_sample(settings):
        return SpeciesFile(sample.mean, sample.mean, False, len(sample.ages), sample.dropped)
    with blaming(f"species_tree {typed}"):
        return tools.read_species_file(settings.path(typed))


def read_dated_sample(settings: Settings) -> "DatedSample | None":
    """None without ``dates``, or if the file is no list of trees."""
    if not settings.dates or (typed := settings.species_file) is None:
        return None
    with blaming(f"species_tree {typed}"):
        return _sample(settings.path(typed), settings)


def _sample(path: Path, settings: Settings) -> "DatedSample | None":
    pieces, read = tools.cut_species_list(path)
    if len(pieces) < 2:
        return None
    from coeval.reading.dated_sample import read_sample  # only a sample needs numpy

    known, amount = plain_file_of(str(path)), settings.burn_in
    amount = (known.kind.burn_in if known else 0) if amount is None else amount
    return read_sample(pieces, dropped_of(len(pieces), amount), read, settings.date_tolerance)
