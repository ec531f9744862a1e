"""Gives each tree of a run its family and its weight, from a count of the trees in each file."""

import heapq
import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple, TypeVar

from coeval.analysis.species_tree.settle import SeenTree, SeenTrees
from coeval.model.family import FamilyTree, Naming, PassedOver, Result
from coeval.model.gene_family import GeneFamily
from coeval.model.plain import PlainFamily
from coeval.results import store
from coeval.results.family_names import distinct_names
from coeval.results.inventory import Inventory
from coeval.results.rows import Row, checked_row

F = TypeVar("F", FamilyTree, PlainFamily)
IN_ROW_ORDER = attrgetter("source", "position")
"""The key that sorts families as the tables have them."""
_DAMAGED = (
    "it is named like the gene-tree files but holds no tree; "
    "run the tool on this family again, or remove the file"
)


class Entry(NamedTuple):
    """What the trees of one file usually share."""

    source: str
    name: str
    unit: str
    sampled: bool
    was_read: bool

    @classmethod
    def of_family(cls, family: FamilyTree | PlainFamily | GeneFamily) -> "Entry":
        naming, was_read = family.naming, isinstance(family, GeneFamily) or family.was_read
        return cls(family.source, naming.name, naming.unit, naming.sampled, was_read)

    @classmethod
    def of_row(cls, row: Row) -> "Entry":
        return cls(row.source, row.name, row.unit, row.sampled, bool(row.verified))


@dataclass(frozen=True)
class Listing:
    """What one batch holds, for the jobs that run once for all batches."""

    entries: list[tuple[Entry, int]]
    """Each with its number of trees."""
    passed_over: list[PassedOver]
    species_trees: list[SeenTree] = field(default_factory=list)
    inventory: Inventory = field(default_factory=Inventory)


class Lister:
    """Makes the ``Listing`` of the items that pass through it."""

    def __init__(self) -> None:
        self._entries, self._passed = Counter[Entry](), list[PassedOver]()
        self._seen, self._inventory = SeenTrees(), Inventory()

    def families(self, items: Iterable[F | PassedOver]) -> Iterator[F]:
        for item in items:
            if isinstance(item, PassedOver):
                self._passed.append(item)
                continue
            self._seen.add(item)
            self._inventory.add(item)
            self._entries[Entry.of_family(item)] += 1
            yield item

    def listing(self) -> Listing:
        return Listing([*self._entries.items()], self._passed, [*self._seen], self._inventory)


def _by_file(source: str) -> Naming:
    from coeval.reading.file_names import stem  # it loads every reader, which most jobs can spare

    return Naming(stem(source))


class Roster:
    """The name and the number of samples of each family of a run."""

    def __init__(
        self,
        entries: Mapping[Entry, int],
        passed: Sequence[PassedOver],
        naming: Callable[[str], Naming] = _by_file,
    ) -> None:
        """``passed`` has the files without a tree. The damaged among them get a row."""
        read = [entry.source for entry in entries if entry.was_read]
        self.damaged = [
            FamilyTree(source, 1, note=f"{source}: {cause}", naming=naming(source))
            for source, cause in sorted([*_damaged(read, passed), *_eventless(read, passed)])
        ]
        self.trees = Counter[str]()
        """By source."""
        self.samples = Counter[str]()
        """By ``unit``, or else ``source``."""
        self._in_unit, wanted = Counter[str](), {}
        for entry, count in sorted(
            [*entries.items(), *((Entry.of_family(x), 1) for x in self.damaged)]
        ):
            unit = entry.unit or entry.source
            wanted[unit] = entry.name or _by_file(unit).name
            self.trees[entry.source] += count
            self._in_unit[unit] += count
            if entry.sampled:
                self.samples[unit] += count
        self._name = distinct_names(wanted)
        self.unreadable = len(self.damaged) + sum(n for x, n in entries.items() if not x.was_read)
        """Trees, or plain families."""
        self.families = sum(1 if unit in self.samples else n for unit, n in self._in_unit.items())
        self.passed = [item for item in passed if item.source not in self.trees]

    def named(self, rows: Iterable[Row]) -> Iterator[Row]:
        """Gives sorted rows their ``family`` and ``weight``, and adds those of damaged files."""
        damaged = (checked_row(Result.unreadable(family)) for family in self.damaged)
        for row in heapq.merge(rows, damaged, key=store.IN_ROW_ORDER):
            unit = row.unit or row.source
            row.family = self.name_in(unit, row.tree, row.sampled)
            row.weight = 1 / self.samples[unit] if row.sampled else 1.0
            yield row

    def sorted_and_named(self, rows: Iterable[Row]) -> list[Row]:
        return list(self.named(sorted(rows, key=store.IN_ROW_ORDER)))

    def name_of(self, family: FamilyTree) -> str:
        """The name of a family, as the column ``family`` of the tables has it."""
        return self.name_in(family.unit, family.position, family.naming.sampled)

    def name_by_key(self, key: tuple[str, int]) -> str:
        """The name of the ``GeneFamily`` with this key."""
        return self.name_in(*key, sampled=not key[1])

    def name_in(self, unit: str, position: int, sampled: bool) -> str:
        is_one_of_several = self._in_unit[unit] > 1 and not sampled
        return f"{self._name[unit]}:{position}" if is_one_of_several else self._name[unit]


def _damaged(read: list[str], passed: Iterable[PassedOver]) -> Iterator[tuple[str, str]]:
    """The files without any sign of a tree that are named like files with one."""
    doubtful = [item.source for item in passed if not item.recognised]
    shapes = set(map(_shape, read)) if doubtful else set()
    return ((source, _DAMAGED) for source in doubtful if _shape(source) in shapes)


def _eventless(read: list[str], passed: Iterable[PassedOver]) -> Iterator[tuple[str, str]]:
    """The files without events in a folder without any reconciliation, which the user meant."""
    bare = [item for item in passed if item.eventless_in is not None]
    folders = set(map(os.path.dirname, read)) if bare else ()
    used = {
        top
        for top in {item.eventless_in or "" for item in bare}
        if any(os.path.join(folder, "").startswith(os.path.join(top, "")) for folder in folders)
    }
    return ((item.source, item.reason) for item in bare if item.eventless_in not in used)


def _shape(source: str) -> str:
    return re.sub(r"\d+", "0", os.path.basename(source))
