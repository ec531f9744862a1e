"""Matches the species of a family to those of the given tree, where they are spelled otherwise."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path

from coeval.errors import InputError
from coeval.io.delimited import cells_of, rows_of
from coeval.model.species_tree import SpeciesTree


def read_synonyms(path: Path) -> dict[str, list[str]]:
    """The other names on each name's rows. It does not matter which column has the tree's."""
    found: dict[str, list[str]] = defaultdict(list)
    for number, cells in cells_of(rows_of(path)):
        if len(names := [cell for cell in cells if cell]) < 2:
            raise InputError(
                f"line {number} has one name; give two names of a species on each line"
            )
        for name in names:
            found[name] += names
    if not found:
        raise InputError("it lists no species; give two names of a species on each line")
    return dict(found)


def _folded(name: str) -> str:
    return name.casefold().replace(" ", "_")


class Matcher:
    """Finds a species of a tree by a synonym, or without regard to case and spaces."""

    def __init__(self, tree: SpeciesTree, synonyms: Mapping[str, list[str]]) -> None:
        self._species, self._synonyms = tree.species, synonyms
        self._alike = defaultdict(list)
        for name in tree.leaf_of:
            self._alike[_folded(name)].append(name)

    def renames(self, names: Iterable[str]) -> dict[str, str]:
        """The tree's name for each that it lacks, where no two species could be confused."""
        names, found = list(names), defaultdict(list)
        for name in names:
            if name not in self._species:
                listed = {n for n in self._synonyms.get(name, ()) if n in self._species}
                if len(matches := listed or set(self._alike.get(_folded(name), ()))) == 1:
                    found[min(matches)].append(name)
        taken = set(names) if found else ()
        return {old[0]: new for new, old in found.items() if len(old) == 1 and new not in taken}
