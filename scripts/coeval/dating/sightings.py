"""Counts, for each family, the samples that have each transfer."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from coeval.model.family import Family
from coeval.model.placement import journeys, lowest_placement
from coeval.model.places import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.results.codec import tree_record
from coeval.results.store import Record

Pair = tuple[int, int]


@dataclass
class Seen:
    trees: int = 0
    ways: Counter[Pair] = field(default_factory=Counter)
    """By donor and recipient."""
    orders: Counter[Pair] = field(default_factory=Counter)
    """By the older and the younger of two unrelated speciations that a transfer orders."""


class Sightings:
    """One count for the samples of each family, and one for all the trees that are no samples."""

    def __init__(self) -> None:
        self._on: list[tuple[SpeciesTree, str, dict[str, Seen]]] = []

    def add(self, family: Family) -> None:
        tree, on = family.tree, family.named_tree
        if tree is None or on is None or family.given_problem:
            return
        if not self._on or self._on[-1][0] is not on:
            self._on.append((on, family.source, {}))
        units = self._on[-1][2]
        seen = units.get(family.sample_of) or units.setdefault(family.sample_of, Seen())
        seen.trees += 1
        if True in tree.transferred:
            found = journeys(tree, family.places or lowest_placement(tree, on)).values()
            ways = {(d, r) for d, r in found if d not in (r, OUTSIDE)}
            above, end = on.parent, on.end
            seen.ways.update(ways)
            seen.orders.update(
                {
                    (x, r)
                    for d, r in ways
                    if d and end[r] > r + 1 and (r >= end[x := above[d]] or x >= end[r])
                }
            )

    def records(self) -> Iterator[Record]:
        for tree, source, units in self._on:
            yield {"tree": tree_record(tree.undated()), "source": source}
            for unit, seen in units.items():
                yield {
                    "unit": unit,
                    "trees": seen.trees,
                    "ways": [[*pair, count] for pair, count in seen.ways.items()],
                    "orders": [[*pair, count] for pair, count in seen.orders.items()],
                }
