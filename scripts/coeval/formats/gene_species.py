"""Finds the species of a gene whose file does not state it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from coeval.errors import InputError
from coeval.model.species_tree import SpeciesTree

_SEPARATOR = re.compile(r"[\W_]|\Z")


@dataclass(frozen=True)
class SpeciesRule:
    table: Mapping[str, str] | None = None
    pattern: re.Pattern[str] | None = None
    given: SpeciesTree | None = None

    def find(self, gene: str, stored: SpeciesTree | None, number: str = "") -> str:
        """The species by the first rule that gives one.

        ``number`` is a tool's own id for the species. It serves unless a rule gives a name.
        """
        if self.table is not None and gene in self.table:
            return self.table[gene]
        if self.pattern is not None and (match := self.pattern.search(gene)) and match[1]:
            return match[1]
        for tree in (stored, self.given):
            if tree is not None:
                if number in tree.leaf_of:
                    return number
                if species := longest_prefix(gene, tree):
                    return species
        if number and self.table is None and self.pattern is None:
            return number
        raise InputError(self._complaint(gene, has_tree=bool(stored or self.given)))

    def _complaint(self, gene: str, has_tree: bool) -> str:
        tried = ["the file states none"]
        if self.table is not None:
            tried.append("species_map does not list it")
        if self.pattern is not None:
            tried.append(f"species_pattern '{self.pattern.pattern}' does not match it")
        if has_tree:
            tried.append("no species of the species tree begins its name")
        return (
            f"no species for the gene '{gene}': {', '.join(tried)}; "
            "give a species_map, species_pattern or species_tree that covers it"
        )


def longest_prefix(gene: str, tree: SpeciesTree) -> str:
    """The longest species name that begins the gene's and is followed by a separator or the end."""
    found = ""
    for separator in _SEPARATOR.finditer(gene, 0, 1000):
        if gene[: separator.start()] in tree.leaf_of:
            found = gene[: separator.start()]
    return found
