"""Reads each tree into a family. A fault in one becomes its note, and the others go on."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from coeval.analysis import missing_species
from coeval.errors import InputError
from coeval.formats.gene_species import SpeciesRule
from coeval.formats.piece import Aids, Reading, TextError
from coeval.formats.read import read_piece
from coeval.formats.sniff import Layout
from coeval.formats.species_file import read_species_tree
from coeval.formats.species_map import read_species_map
from coeval.formats.species_trees import as_chronogram
from coeval.inputs.cut import Cutting, cut
from coeval.inputs.discover import discover
from coeval.inputs.naming import is_sample_file
from coeval.model.family import Family, PassedOver
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings

T = TypeVar("T")


def read_inputs(settings: Settings) -> Iterator[Family | PassedOver]:
    sources, passed = discover(settings)
    converter = Converter(settings)
    yield from passed
    for source in sources:
        for item in cut(source, settings):
            yield item if isinstance(item, PassedOver) else converter.read(item)


class Converter:
    """Making one reads the species tree and the map, so a fault in those stops the run."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._last: tuple[SpeciesTree, SpeciesTree] | None = None
        self._file_tree = self._load("species_tree", settings.species_file, self._read_given)
        pattern = settings.species_pattern
        self._rule = SpeciesRule(
            self._load("species_map", settings.species_map, read_species_map),
            re.compile(pattern) if pattern else None,
            self._file_tree,
        )
        self._folders: dict[object, Any] = {}

    def read(self, cutting: Cutting) -> Family:
        source, position, piece = cutting.source, cutting.position, cutting.piece
        sampled = cutting.layout == Layout.ALE or is_sample_file(source)
        settings = self._settings
        aids = Aids(settings.path(source), self._rule, settings.species_overlap, self._folders)
        try:
            reading = read_piece(cutting.layout, piece, aids, settings.format)
        except InputError as error:
            offset = error.offset if isinstance(error, TextError) else None
            place = f", {piece.place(offset)}" if piece.line else ""
            return Family(source, position, note=f"{source}{place}: {error}", sampled=sampled)
        given, problem = self._given_for(reading)
        return Family(
            source,
            position,
            reading.tree,
            given,
            reading.note,
            problem,
            reading.format,
            reading.omits_transfers,
            sampled,
            reading.stored if self._settings.species_tree == "none" else None,
        )

    def _given_for(self, reading: Reading) -> tuple[SpeciesTree | None, str]:
        given = self._file_tree
        if given is None and self._settings.species_tree == "auto":
            if reading.stored is None:
                undated = "dates needs a species tree; set species_tree" * self._settings.dates
                return None, reading.stored_problem or undated
            try:
                given = self._prepare(reading.stored)
            except InputError as error:
                return None, str(error)
        return given, "" if given is None else missing_species(reading.tree, given)

    def _read_given(self, path: Path) -> SpeciesTree:
        return self._prepare(read_species_tree(path))

    def _prepare(self, tree: SpeciesTree) -> SpeciesTree:
        """One object serves all the families that share a tree, with all that it has cached."""
        if self._last is None or self._last[0] is not tree:
            settings = self._settings
            ready = as_chronogram(tree, settings.date_tolerance) if settings.dates else None
            self._last = tree, ready or tree.undated()
        return self._last[1]

    def _load(self, key: str, typed: str | None, read: Callable[[Path], T]) -> T | None:
        try:
            return None if typed is None else read(self._settings.path(typed))
        except InputError as error:
            raise InputError(f"{key} {typed}: {error}") from None
