"""Lists what each batch holds, and from that gives each tree its family's name and its weight."""

import heapq
import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple, TypeVar

from coeval.analysis.species_tree.run_tree import SeenTree, SeenTrees
from coeval.io.text import plain_name
from coeval.model.family import FamilyTree, Naming, PassedOver, Result, SpeciesSource
from coeval.model.gene_family import GeneFamily
from coeval.model.plain import PlainFamily
from coeval.results import store
from coeval.results.rows import Row, checked_row

# The inventory: species and warnings, gathered as the trees are read.

SHOWN_CAUSES = 5


@dataclass
class Inventory:
    """The species and the warnings of some families. The inventories of batches add up."""

    species: dict[str, int] = field(default_factory=dict)
    """The number of families that have each species."""
    species_from: list[SpeciesSource] = field(default_factory=list)
    warnings: dict[str, int] = field(default_factory=dict)
    """The number of trees that have each warning."""
    causes: list[str] = field(default_factory=list)
    """The errors of the first few unreadable trees."""
    unknown_model: int = 0
    """Trees with transfers that no tool with a known model wrote."""
    tested: bool = False
    """Whether any tree can be tested on a given species tree."""
    untested: str = ""
    """Why the first untestable tree cannot be tested on a given species tree."""
    pooled_files: int = 0
    """The files of plain families beyond the first of each."""
    last_sample: str = ""
    """The family of the last tree, if that is a sample, so that the next is not counted again."""
    with_lengths: bool = False
    """Whether any plain family has branch lengths."""

    def add(self, family: FamilyTree | PlainFamily) -> None:
        _count(self.warnings, family.warnings)
        if not family.was_read:
            if len(self.causes) < SHOWN_CAUSES:
                self.causes.append(family.note)
            return
        self.species_from += (x for x in family.species_from if x not in self.species_from)
        if isinstance(family, PlainFamily):
            _count(self.species, set(family.species))
            self.pooled_files += family.files - 1
            self.with_lengths |= family.phylogram is not None
            return
        assert family.tree is not None
        if not family.sample_of or family.sample_of != self.last_sample:
            _count(self.species, family.tree.species_names)
        self.last_sample = family.sample_of
        self.unknown_model += family.tool_transfers is None and True in family.tree.transferred
        self.tested |= family.species_tree is not None and not family.given_problem
        if family.given_problem and not self.untested:
            self.untested = f"{family.source}: {family.given_problem}"

    @classmethod
    def joined(cls, parts: list["Inventory"]) -> "Inventory":
        return cls(
            sum((Counter(part.species) for part in parts), Counter()),
            sorted({source for part in parts for source in part.species_from}),
            sum((Counter(part.warnings) for part in parts), Counter()),
            sorted(cause for part in parts for cause in part.causes)[:SHOWN_CAUSES],
            sum(part.unknown_model for part in parts),
            any(part.tested for part in parts),
            min((part.untested for part in parts if part.untested), default=""),
            sum(part.pooled_files for part in parts),
            with_lengths=any(part.with_lengths for part in parts),
        )


def _count(counts: dict[str, int], keys: Iterable[str]) -> None:
    for key in keys:
        counts[key] = counts.get(key, 0) + 1


# The roster: each tree's family and weight, from a count of the trees in each file.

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
    """Each entry with its number of trees."""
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
        """The number of trees, by source."""
        self.samples = Counter[str]()
        """The number of samples, by ``unit``, or else ``source``."""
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
        """The number of unreadable trees, or of unreadable plain families."""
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
    patterns = set(map(_name_pattern, read)) if doubtful else set()
    return ((source, _DAMAGED) for source in doubtful if _name_pattern(source) in patterns)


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


def _name_pattern(source: str) -> str:
    return re.sub(r"\d+", "0", os.path.basename(source))


# Distinct names for families, and numbers for their samples.

_NUMBERED = re.compile(r"_(\d{1,18})\.xml$")


def distinct_names(wanted: Mapping[str, str]) -> dict[str, str]:
    """Each path's wanted name, prefixed with enough of its folders to make it unique."""
    namesakes = defaultdict(list)
    for path, stem in wanted.items():
        namesakes[stem].append(path)
    names = {}
    for stem, paths in namesakes.items():
        names.update({paths[0]: stem} if len(paths) == 1 else _tell_apart(stem, paths))
    if len(set(names.values())) < len(names):
        taken = defaultdict(list)
        for path, name in names.items():
            taken[name].append(path)
        names.update({path: path for paths in taken.values() if len(paths) > 1 for path in paths})
    return names


def _tell_apart(stem: str, paths: list[str]) -> dict[str, str]:
    folders = {path: os.path.normpath(path).split(os.sep)[:-1] for path in paths}
    names, depth = {}, 0
    while paths and depth < max(len(folders[path]) for path in paths):
        depth += 1
        groups = defaultdict(list)
        for path in paths:
            groups["/".join([*folders[path][-depth:], stem])].append(path)
        names.update({group[0]: name for name, group in groups.items() if len(group) == 1})
        paths = [path for group in groups.values() if len(group) > 1 for path in group]
    # Namesakes in one folder differ by their endings.
    one_folder = len({tuple(folders[path]) for path in paths}) == 1
    return names | {path: os.path.basename(path) if one_folder else path for path in paths}


def sample_numbers(sources: Sequence[str], trees: int) -> Sequence[int]:
    """A distinct number for each tree of one family, in the order of the rows, from its files.

    It is the one in the file's name where each sample has a numbered file, as AleRax's
    ``fam_sample_17.xml``. Otherwise it is the position among the family's trees, from 1.
    """
    own = [int(match[1]) for source in sources if (match := _NUMBERED.search(plain_name(source)))]
    return own if len(set(own)) == trees else range(1, trees + 1)
