"""The ``species_map`` setting: one map for all families, or a folder or glob of maps."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Container
from functools import cached_property, lru_cache

from coeval.errors import InputError, blaming
from coeval.io.text import plain_name
from coeval.reading.file_names import has_tree_ending, reason_by_name
from coeval.reading.species_map import SpeciesMap, read_species_map
from coeval.settings import Settings


def map_files(settings: Settings) -> list[str]:
    """The files of ``species_map``, as the user would type them."""
    typed = settings.species_map
    if typed is None:
        return []
    path = settings.path(typed)
    if path.is_dir():
        names = [n for n in os.listdir(path) if n[0] != "." and not reason_by_name(n)]
        found = [os.path.join(typed, name) for name in names if not has_tree_ending(name)]
    elif os.path.lexists(path) or not glob.has_magic(typed):
        return [typed]
    else:
        found = glob.glob(os.path.expanduser(typed), root_dir=settings.relative_to, recursive=True)
    if not (found := sorted(name for name in found if settings.path(name).is_file())):
        raise InputError(f"species_map {typed}: no map is there; check the path")
    return found


class GeneTables:
    """The maps of a run. A gene is sought in the one named after its family, and then in all."""

    def __init__(self, settings: Settings, files: list[str], species: Container[str]) -> None:
        self._settings, self._files, self._species = settings, files, species
        self._read = lru_cache(maxsize=4)(self._load)
        self._named = defaultdict(list)
        for file in files:
            self._named[os.path.splitext(plain_name(os.path.basename(file)))[0]].append(file)
        self._single = self._load(files[0]) if files == [settings.species_map] else None
        self._own: list[str] = []

    def start(self, family: str, own_map: str) -> None:
        """Begins a family. ``own_map`` is the one that a families file names for it, if any."""
        self._own = [own_map] if own_map else self._named.get(family, [])

    def species_of(self, gene: str) -> str:
        is_own = len(self._own) == 1 and self._own != [self._settings.species_map]
        table = self._read(self._own[0]) if is_own else None
        if table is None or table.entry_for(gene) not in table.species:
            table = self._single or self._merged
        species = table.species.get(entry := table.entry_for(gene), "")
        if entry in table.doubts and species not in self._species:
            raise InputError(f"the gene '{gene}' has no species: {table.doubts[entry]}")
        return species

    def near_miss(self, gene: str) -> str:
        table = self._single or self._merged
        if not self._files and self._own:
            table = self._read(self._own[0])
        if gene in table.species.values():
            return (
                "it is in the map's second column, so the columns look swapped: "
                "swap them, or add the first line 'species gene'"
            )
        for listed, species in table.species.items():
            if listed.casefold() == gene.casefold():
                return f"the map has '{listed}', in another case; make the names agree"
            if gene in re.split(r"[:,;]", f"{listed},{species}"):
                return (
                    f"the map's entry '{listed}' looks like a list of genes; "
                    "write every line as species:gene,gene"
                )
            short, long = sorted((gene, listed), key=len)
            if short in long and re.search(rf"(?<![^\W_]){re.escape(short)}(?![^\W_])", long):
                return f"the map has '{listed}'; make the map's names those of the tree"
        return table.doubts.get("", "")

    def _load(self, file: str) -> SpeciesMap:
        with blaming(f"species_map {file}"):
            return read_species_map(self._settings.path(file), file)

    @cached_property
    def _merged(self) -> SpeciesMap:
        """All maps as one. One that cannot be read costs only the families that need it."""
        merged = SpeciesMap({}, {})
        home: dict[str, str] = {}
        for file in self._files:
            try:
                table = self._load(file)
            except InputError as error:
                merged.doubts.setdefault("", f"one map cannot be read ({error})")
                continue
            for gene, species in table.species.items():
                if merged.species.setdefault(gene, species) != species:
                    merged.species[gene] = ""
                    merged.doubts[gene] = (
                        f"{home[gene]} and {file} differ on it; name each map after its family"
                    )
                home.setdefault(gene, file)
            merged.doubts.update(table.doubts)
        return merged
