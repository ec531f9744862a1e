"""Matches the species of any file to those of a tree, where they are spelled otherwise."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from coeval.errors import InputError
from coeval.io.delimited import SPECIES_HEADING, columns_named, open_table

_SEPARATORS = re.compile(r"[\s_.-]+(?=.)")
_NAME_HEADING = re.compile(rf"{SPECIES_HEADING.pattern}|(.*[ _.])?(name|synonym|alias)s?\d*", re.I)
_SEQUENCE_FILE = re.compile(
    r"([._](protein|genomic|pep))?\.(fa|faa|fna|fas|fasta|pep)(\.gz)?$", re.I
)

Synonyms = Mapping[str, list[str]]
"""The other names of each name."""


def read_synonyms(path: Path) -> Synonyms:
    """The other names on each name's rows. It does not matter which column has the tree's."""
    found: dict[str, list[str]] = defaultdict(list)
    with open_table(path, lambda row: len(columns_named(row, _NAME_HEADING)) > 1) as table:
        columns = columns_named(table.header, _NAME_HEADING)
        for row in table.rows:
            if len(names := [*filter(None, map(row.cell, columns) if columns else row.cells)]) < 2:
                raise InputError(
                    f"line {row.line} has one name; give two names of a species on each line"
                )
            for name in names:
                found[name] += names
    if not found:
        raise InputError("it lists no species; give two names of a species on each line")
    return dict(found)


def folded(name: str) -> str:
    """A name without regard to its case, or to which separator stands between its words."""
    return _SEPARATORS.sub("_", unicodedata.normalize("NFKC", name).casefold().rstrip("."))


class Matcher:
    """Finds a species by a synonym, by its ``folded`` name, or by the name of its sequence file."""

    def __init__(self, species: Collection[str], synonyms: Synonyms) -> None:
        self._species, self._synonyms = frozenset(species), synonyms
        self._alike = defaultdict(set)
        for name in self._species:
            self._alike[folded(name)].add(name)

    def renames(self, names: Iterable[str]) -> dict[str, str]:
        """The known name for each unknown one, where no two species could be confused."""
        names, found = list(names), defaultdict(list)
        for name in names:
            if name not in self._species and len(matches := self._matches(name)) == 1:
                found[min(matches)].append(name)
        taken = set(names) if found else ()
        return {old[0]: new for new, old in found.items() if len(old) == 1 and new not in taken}

    def renamed(self, names: Collection[str]) -> list[str]:
        new = self.renames(dict.fromkeys(names))
        return [new.get(name, name) for name in names]

    def _matches(self, name: str) -> Collection[str]:
        for spelling in (name, _SEQUENCE_FILE.sub("", name)):
            listed = self._species.intersection([spelling, *self._synonyms.get(spelling, ())])
            if found := listed or self._alike.get(folded(spelling)):
                return found
        return ()
