"""What all the families of a run are read with: the species tree, its synonyms and the maps."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from coeval.errors import blaming
from coeval.model.family import Naming, SpeciesSource
from coeval.reading import tools
from coeval.reading.cut import LocatedPiece
from coeval.reading.given import GivenTrees
from coeval.reading.given_file import read_candidates, read_given_file
from coeval.reading.map_files import GeneTables, map_files
from coeval.reading.source import Source
from coeval.reading.synonyms import Synonyms, read_synonyms
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.reading import Aids
from coeval.settings import Settings

T = TypeVar("T")


class Preparation:
    """The species tree, synonyms and maps of a run. ``known`` spares reading ``species_tree``."""

    def __init__(
        self,
        settings: Settings,
        maps: list[str] | None = None,
        plain: bool = False,
        known: SpeciesFile | None = None,
    ) -> None:
        self._settings, self._plain = settings, plain
        file = known or read_given_file(settings)
        synonyms = synonyms_of(settings)
        with blaming(f"species_tree {settings.species_file or ''}".strip()):
            self.given = GivenTrees(settings, file, synonyms)
        names = file.whole if file else next(iter(read_candidates(settings, synonyms)), None)
        species = file.living.species if file else names.species if names else frozenset()
        maps = map_files(settings) if maps is None else maps
        self._tables = GeneTables(settings, maps, species)
        pattern = settings.species_pattern
        self.rule = self._usual_rule = SpeciesRule(
            self._tables if maps else None,
            re.compile(pattern) if pattern else None,
            names,
            frozenset([*synonyms, *(name.replace(" ", "_") for name in species if " " in name)]),
        )
        self._folders: dict[object, Any] = {}
        self._last: tuple[Source, Aids] | None = None

    def start(self, family: str, source: Source) -> None:
        """Begins a family, whose genes are sought first in its own map."""
        self._tables.start(family, source.own_map)
        self.rule = replace(self.rule, table=self._tables) if source.own_map else self._usual_rule
        self.rule.used.clear()

    @property
    def species_from(self) -> tuple[SpeciesSource, ...]:
        """What has given a species since ``start``."""
        return tuple(sorted(self.rule.used)) or (SpeciesSource.FILE,)

    def aids(self, source: Source) -> Aids:
        if self._last is None or self._last[0] != source:
            path, overlap = (
                self._settings.path(source.path),
                self._settings.species_overlap or self._plain,
            )
            aids = Aids(path, self.rule, overlap, source.tool, self._folders, self._plain)
            self._last = source, aids
        return self._last[1]

    def naming(self, located: LocatedPiece) -> Naming:
        source = located.source
        for tool in tools.TOOLS if located.piece.title else ():
            if title := tool.title(located.piece, self.aids(source)):
                return Naming(title, f"{source.path}:{located.position}")
        return replace(source.naming, sampled=True) if located.layout.sampled else source.naming


def synonyms_of(settings: Settings) -> Synonyms:
    return load(settings, "species_synonyms", settings.species_synonyms, read_synonyms) or {}


def load(settings: Settings, key: str, typed: str | None, read: Callable[[Path], T]) -> T | None:
    """The file that a config key names, if it names one. A fault in it names the key."""
    with blaming(f"{key} {typed}"):
        return None if typed is None else read(settings.path(typed))
