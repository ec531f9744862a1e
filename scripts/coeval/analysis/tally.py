"""Counts by branch and family, in whole numbers so that batches cannot change them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any

from coeval.model.family import Family
from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree

Key = tuple[Any, ...]
"""What is counted, and then the branch or branches that it happened on."""


@dataclass
class Tally:
    """The sums over the samples of one family, or over many trees that are no samples."""

    on: SpeciesTree
    sample_of: str
    trees: int = 0
    counts: Counter[Key] = field(default_factory=Counter)
    single: tuple[str, int] | None = None
    """The unit and the position of its one tree, if that is no sample and was counted alone."""

    @property
    def family(self) -> tuple[str, int]:
        return self.single or (self.sample_of, 0)


class Tallies:
    """The tallies of one batch, each on the species tree that its gene trees came with."""

    def __init__(self, by_family: bool = False) -> None:
        self._by_family, self._tallies = by_family, dict[object, Tally]()

    def add(self, on: SpeciesTree, family: Family, keys: Iterable[Key]) -> None:
        """Count one gene tree."""
        sample_of, single = family.sample_of, None
        if self._by_family and not sample_of:
            single = family.unit, family.position
        if (tally := self._tallies.get(key := (id(on), sample_of, single))) is None:
            tally = self._tallies[key] = Tally(on, sample_of, single=single)
        tally.trees += 1
        tally.counts.update(keys)

    def __iter__(self) -> Iterator[Tally]:
        return iter(sorted(self._tallies.values(), key=attrgetter("family")))


def on_one_tree(tallies: Iterable[Tally], tree: SpeciesTree) -> Iterator[Tally]:
    """Moves tallies onto the run's tree. One on a tree of another shape comes back as it is."""
    for tally in tallies:
        if (image := tally.on.same_branches(tree)) is None:
            yield tally
            continue
        onto, moved = [*image, OUTSIDE], Tally(tree, tally.sample_of, tally.trees)
        for (kind, *branches), count in tally.counts.items():
            moved.counts[kind, *map(onto.__getitem__, branches)] += count
        yield moved


def one_a_family(
    tallies: Iterable[Tally], tree: SpeciesTree, samples: Mapping[str, int]
) -> Iterator[Tally]:
    """Moves tallies onto the run's tree, and adds up those of one family from all batches.

    ``samples`` says how many each has. A family is held until all have come, or to the end.
    """
    unfinished: dict[str, Tally] = {}
    for tally in on_one_tree(tallies, tree):
        if tally.on is not tree or not (unit := tally.sample_of):
            yield tally
            continue
        if (total := unfinished.setdefault(unit, tally)) is not tally:
            total.trees += tally.trees
            total.counts.update(tally.counts)
        if total.trees == samples.get(unit):
            yield unfinished.pop(unit)
    yield from unfinished.values()
