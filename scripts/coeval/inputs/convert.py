"""Reads each tree into a family. A fault in one becomes its note, and the others go on."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from coeval import tools
from coeval.errors import InputError
from coeval.inputs.cut import Cutting, cut
from coeval.inputs.discover import Source, discover
from coeval.inputs.gene_tables import GeneTables, map_files
from coeval.inputs.given import GivenTrees
from coeval.inputs.synonyms import read_synonyms
from coeval.model.family import Family, Naming, PassedOver
from coeval.reading.gene_species import SpeciesRule
from coeval.reading.reading import Aids
from coeval.settings import Settings
from coeval.syntax.piece import TextError

T = TypeVar("T")
_NO_TRANSFERS = "the input's format records no transfers, so an unrecorded one may cause a conflict"


def read_inputs(settings: Settings) -> Iterator[Family | PassedOver]:
    sources, passed = discover(settings)
    converter = Converter(settings)
    yield from passed
    for source in sources:
        for item in cut(source, settings):
            yield item if isinstance(item, PassedOver) else converter.read(item)


class Converter:
    """Making one reads the species tree and the map, so a fault in those stops the run."""

    def __init__(self, settings: Settings, maps: list[str] | None = None) -> None:
        self._settings = settings
        file = self._load("species_tree", settings.species_file, tools.read_species_file)
        synonyms = self._load("species_synonyms", settings.species_synonyms, read_synonyms) or {}
        try:
            self._given = GivenTrees(settings, file, synonyms)
        except InputError as error:
            raise InputError(f"species_tree {settings.species_file}: {error}") from None
        species = file.living.species if file else frozenset()
        maps = map_files(settings) if maps is None else maps
        self._tables = GeneTables(settings, maps, species) if maps else None
        pattern = settings.species_pattern
        self._rule = SpeciesRule(
            self._tables,
            re.compile(pattern) if pattern else None,
            file.whole if file else None,
            frozenset([*synonyms, *(name.replace(" ", "_") for name in species if " " in name)]),
        )
        self.given_tree = self._given.tree
        self._folders: dict[object, Any] = {}
        self._last: tuple[Source, Aids] | None = None

    def read(self, cutting: Cutting) -> Family:
        source, position, piece = cutting.source.path, cutting.position, cutting.piece
        aids = self._aids(cutting.source)
        naming = _naming(cutting, aids)
        if self._tables:
            self._tables.start(naming.name)
        try:
            tool, reader, reading = tools.read_piece(
                cutting.layout, piece, aids, self._settings.format
            )
        except InputError as error:
            offset = error.offset if isinstance(error, TextError) else None
            place = f", {piece.place(offset)}" if piece.line else ""
            return Family(source, position, note=f"{source}{place}: {error}", naming=naming)
        fit = self._given.fit(reading)
        warning = _NO_TRANSFERS if reading.omits_transfers else reading.warning
        return Family(
            source,
            position,
            fit.genes,
            fit.tree,
            "; ".join(filter(None, (reading.note, fit.note))),
            fit.problem,
            reader.format,
            reading.omits_transfers,
            naming,
            reading.stored if self._settings.species_tree == "none" else None,
            fit.places,
            fit.named,
            tool.name,
            reading.transfers,
            (*fit.warnings, warning) if warning else fit.warnings,
            bool(self._tables and self._tables.used),
        )

    def _aids(self, source: Source) -> Aids:
        if self._last is None or self._last[0] != source:
            path, overlap = self._settings.path(source.path), self._settings.species_overlap
            self._last = source, Aids(path, self._rule, overlap, source.tool, self._folders)
        return self._last[1]

    def _load(self, key: str, typed: str | None, read: Callable[[Path], T]) -> T | None:
        try:
            return None if typed is None else read(self._settings.path(typed))
        except InputError as error:
            raise InputError(f"{key} {typed}: {error}") from None


def _naming(cutting: Cutting, aids: Aids) -> Naming:
    source = cutting.source
    for tool in tools.TOOLS if cutting.piece.title else ():
        if title := tool.title(cutting.piece, aids):
            return Naming(title, f"{source.path}:{cutting.position}")
    return replace(source.naming, sampled=True) if cutting.layout.sampled else source.naming
