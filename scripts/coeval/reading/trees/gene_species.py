"""Finds the species of a gene whose file does not state it."""

import re
from collections.abc import Callable, Container
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Protocol

from coeval.errors import InputError
from coeval.model.family import SpeciesSource
from coeval.model.species_tree import SpeciesTree

_SEPARATOR = re.compile(r"[\W_]|\Z")
Spelling = Callable[[str, SpeciesTree], str]
"""Finds the species of a tree in the name of a gene."""


class GeneTable(Protocol):
    """The user's ``species_map``, as the readers see it."""

    def species_of(self, gene: str) -> str:
        """The species of a gene, or blank if it is not listed."""

    def near_miss(self, gene: str) -> str:
        """What it lists that is nearly this gene, and the remedy; or nothing."""


def longest_prefix(gene: str, tree: SpeciesTree) -> str:
    """The longest species name that begins the gene's and is followed by a separator or the end."""
    return longest_of(gene, tree.leaf_of)


def longest_of(gene: str, names: Container[str]) -> str:
    for prefix in _prefixes(gene):
        if prefix in names:
            return prefix
    return ""


@lru_cache(maxsize=2**13)
def _prefixes(gene: str) -> list[str]:
    """The prefixes of a gene name that end before a separator, longest first.

    They are cached, since the sampled trees of a family repeat the same gene names.
    """
    return [gene[: separator.start()] for separator in _SEPARATOR.finditer(gene, 0, 1000)][::-1]


@dataclass(frozen=True)
class SpeciesRule:
    """The ways to find a gene's species, in the order in which they are tried."""

    table: GeneTable | None = None
    pattern: re.Pattern[str] | None = None
    given: SpeciesTree | None = None
    """The user's tree as it is written: not rerooted, and with any extinct species."""
    synonyms: Container[str] = ()
    """Other spellings of the species of that tree."""
    by_name: Spelling = longest_prefix
    """How the tool spells a species in the name of a gene."""
    used: set[SpeciesSource] = field(default_factory=set)
    """The ways that have given a species. Copies of the rule share it."""

    def find(self, gene: str, stored: SpeciesTree | None, number: str = "") -> str:
        """The species by the first rule that gives one.

        ``number`` is a tool's own id for the species. It serves unless a rule gives a name.
        """
        if self.table is not None and (species := self.table.species_of(gene)):
            self.used.add(SpeciesSource.MAP)
            return species
        if self.pattern is not None and (match := self.pattern.search(gene)) and match[1]:
            self.used.add(SpeciesSource.PATTERN)
            return match[1]
        for tree in (stored, self.given):
            if tree is not None:
                if number in tree.leaf_of:
                    return number
                species = self.by_name(gene, tree)
                if tree is self.given and self.synonyms:
                    species = max(species, longest_of(gene, self.synonyms), key=len)
                if species:
                    self.used.add(SpeciesSource.TREE)
                    return species
        if number and self.table is None and self.pattern is None:
            return number
        raise UnknownSpeciesError(self, gene, self.given or stored)


class UnknownSpeciesError(InputError):
    """No rule gives a gene's species. The message is made late, as readers try several names."""

    def __init__(self, rule: SpeciesRule, gene: str, tree: SpeciesTree | None) -> None:
        super().__init__()
        self._rule, self._gene, self._tree = rule, gene, tree

    def __str__(self) -> str:
        rule, gene, tree = self._rule, self._gene, self._tree
        tried, remedy = ["the file states none"], ""
        if rule.table is not None:
            tried.append("species_map does not list it")
            remedy = rule.table.near_miss(gene)
        if rule.pattern is not None:
            tried.append(f"species_pattern '{rule.pattern.pattern}' does not match it")
        if tree is not None:
            tried.append("no species of the species tree begins its name")
            remedy = remedy or _pattern_for(gene, tree)
        remedy = remedy or "give a species_map, species_pattern or species_tree that covers it"
        return f"no species for the gene '{gene}': {', '.join(tried)}; {remedy}"


def _pattern_for(gene: str, tree: SpeciesTree) -> str:
    """Advice on ``species_pattern``, for a species elsewhere in the name or in another case."""
    for species in sorted(tree.leaf_of, key=len, reverse=True):
        if species.lower() not in gene.lower():
            continue
        found = re.search(rf"(?<![^\W_]){re.escape(species)}(?![^\W_])", gene, re.I)
        if found is None:
            continue
        before, after = gene[: found.start()], gene[found.end() :]
        mark = before[-1:] or after[:1]
        other = f"[^{re.escape(mark)}]+" if mark else ".+"
        between = re.escape(mark)
        group = f"({between.join([other] * (found[0].count(mark) + 1 if mark else 1))})"
        if not before:
            where, pattern = "begins", f"^{group}"
        elif not after:
            where, pattern = "ends (as a suffix)", f"{between}{group}$"
        else:
            where = "stands inside"
            ending = f"(?={re.escape(after[0])})" if after[0] != mark else ""
            pattern = f"^{(other + between) * before.count(mark)}{group}{ending}"
        case = f", in another case than '{species}'" if found[0] != species else ""
        if (match := re.search(pattern, gene)) and match[1] == found[0]:
            return f"but '{found[0]}' {where} its name{case}, so set species_pattern to '{pattern}'"
    return ""
