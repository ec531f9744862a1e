"""What was read: the families, files and species of an input, and the warnings about it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import median

from coeval.analysis.species_tree.run_tree import RunTree, choose_run_tree
from coeval.errors import InputError
from coeval.model.family import PassedOver, SpeciesSource
from coeval.model.plain import PlainFamily
from coeval.phrases import counted, listing
from coeval.reading.completeness import read_completeness
from coeval.reading.gene_table import Treeless, read_treeless
from coeval.reading.synonyms import folded
from coeval.results.roster import SHOWN_CAUSES, Inventory, Listing, Roster
from coeval.results.run import roster_of
from coeval.settings import Settings

_RARE = 10
"""A species is rare if the median one is in this many times more families."""
_NAMED = 10
_WAYS = {
    SpeciesSource.FILE: "as the files state them",
    SpeciesSource.MAP: "by the map of genes",
    SpeciesSource.PATTERN: "by species_pattern",
    SpeciesSource.TREE: "by the species of the tree that begins each gene's name",
    SpeciesSource.LEAF: "as the whole name of a leaf",
}


@dataclass(frozen=True)
class InputReport:
    """All that is known of an input once it has been read."""

    listings: Sequence[Listing]
    settings: Settings
    guessed_rule: str = ""
    """Which part of a gene's name was taken as its species, if the user's settings did not tell."""
    treeless: Treeless = field(default_factory=Treeless)

    def with_gene_tables(
        self, tables: Sequence[str], trees: Iterable[PlainFamily]
    ) -> "InputReport":
        return replace(self, treeless=read_treeless(self.settings, tables, trees, self.species))

    @cached_property
    def roster(self) -> Roster:
        return roster_of(self.listings)

    @cached_property
    def run_tree(self) -> RunTree:
        return choose_run_tree(seen for each in self.listings for seen in each.species_trees)

    @cached_property
    def _inventory(self) -> Inventory:
        return Inventory.joined([each.inventory for each in self.listings])

    @property
    def species(self) -> Collection[str]:
        """The species of the species tree, or else those of the families."""
        tree = self.run_tree.given
        return tree.species if tree else self._inventory.species

    @property
    def is_empty(self) -> bool:
        return self.roster.unreadable == self.roster.trees.total()

    def require_readable(self, passed: Sequence[PassedOver] = ()) -> None:
        """Stops a run that has nothing to work on. ``passed`` has more files without a tree."""
        roster, inventory = self.roster, self._inventory
        if self.is_empty:
            passed = [*roster.passed, *passed]
            causes = sorted([*inventory.causes, *(family.note for family in roster.damaged)])
            causes = causes or [f"{item.source}: {item.reason}" for item in passed]
            left = (roster.unreadable or len(passed)) - SHOWN_CAUSES
            shown = causes[:SHOWN_CAUSES]
            if left > 0:
                shown.append(f"and {left} more")
            raise InputError("\n  ".join(["no gene tree could be read:", *shown]))
        if self.settings.dates and not self.settings.reads_plain and not inventory.tested:
            raise InputError(f"no family can be tested on dates. {inventory.untested}")

    def summary(self) -> str:
        """A sentence with the families, the files and the species, and how those were found."""
        roster, inventory = self.roster, self._inventory
        trees = roster.trees.total()
        text = f"read {counted(roster.families, 'family')}"
        if trees > roster.families:
            text += f" ({counted(trees, 'tree')})"
        text += f" from {counted(len(roster.trees) + inventory.pooled_files, 'file')}"
        ways = [
            f"as {self.guessed_rule}, which is a guess"
            if source == SpeciesSource.PATTERN and self.guessed_rule
            else _WAYS[source]
            for source in inventory.species_from
        ]
        names = listing(sorted(inventory.species))
        text += f"; {counted(len(inventory.species), 'species')} ({names}), {listing(ways)}"
        if more := self.treeless.families:
            text += f"; {counted(len(more), 'family')} without a tree from {more[0].source}"
        return text

    def warnings(self) -> list[str]:
        counts = self._inventory.warnings
        found = sorted(counts, key=lambda text: (-counts[text], text))
        return [
            *found,
            *self._of_files(),
            *self._of_settings(),
            *self._of_species(),
            *self.treeless.warnings,
        ]

    def _of_files(self) -> Iterator[str]:
        roster = self.roster
        if self.is_empty:
            yield "no gene tree could be read with events; for histories, add --reconcile"
        elif bare := [item.source for item in roster.passed if item.eventless_in is not None]:
            yield (
                f"passed over {counted(len(bare), 'file')} of trees without events, such as "
                f"{min(bare)}; set reconcile or species_overlap to label them"
            )

    def unreadable(self) -> str:
        """How many trees could not be read, with the first cause; or nothing."""
        causes = [*self._inventory.causes, *(family.note for family in self.roster.damaged)]
        amount = counted(self.roster.unreadable, "family" if self.settings.reconcile else "tree")
        return f"{amount} could not be read, as in {min(causes)}" if causes else ""

    def _of_settings(self) -> Iterator[str]:
        settings, inventory = self.settings, self._inventory
        if settings.transfers == "auto" and inventory.unknown_model:
            yield (
                "transfers is auto, but no tool with a known model wrote "
                f"{counted(inventory.unknown_model, 'tree')} with transfers, so direct was taken; "
                "set transfers to direct or indirect"
            )
        if settings.species_map and SpeciesSource.MAP not in inventory.species_from:
            yield (
                f"no gene got its species from species_map {settings.species_map}, since the files "
                "state it or the map lacks the genes; to rename species, set species_synonyms"
            )
        if settings.reads_plain and inventory.species:
            yield from read_completeness(settings, self.species).warnings

    def _of_species(self) -> Iterator[str]:
        families, tree = self._inventory.species, self.run_tree.given
        spellings = defaultdict(list)
        for name in sorted(families):
            spellings[folded(name)].append(f"'{name}'")
        if alike := [" beside ".join(names) for names in spellings.values() if len(names) > 1]:
            yield (
                f"species that differ only in case or separator were kept apart: "
                f"{listing(alike, _NAMED)}; if they are one, spell it one way or give a species_map"
            )
        usual = median(families.values()) if families else 0
        if rare := sorted((n, name) for name, n in families.items() if n * _RARE <= usual):
            named = listing([f"'{name}' ({counted(n, 'family')})" for n, name in rare], _NAMED)
            yield (
                f"in very few families, where most species are in {usual:,.0f} or more: {named}; "
                "check the names, since such a species is placed badly and seems to lose most genes"
            )
        is_genome = self.settings.reconcile or self.roster.families >= _RARE
        if tree and families and is_genome and (absent := sorted(tree.species - families.keys())):
            yield (
                f"no gene tree has {listing([*map(repr, absent)], _NAMED)} of the species tree, so "
                f"all {'its' if len(absent) == 1 else 'their'} genes count as lost; check the "
                "names, or prune the tree"
            )
