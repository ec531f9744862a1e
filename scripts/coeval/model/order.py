"""What is known of the order of the speciations of a species tree."""

from collections.abc import Iterable, Sequence
from copy import copy
from itertools import groupby

from coeval.model.masks import members
from coeval.model.species_tree import SpeciesTree

Pair = tuple[int, int]
"""Two speciations, the older first."""
Pairs = tuple[Pair, ...]


class PartialOrder:
    """Which speciations are known to be older than which: at first by ancestry and dates.

    ``before[x]`` and ``after[x]`` have a bit for each speciation that is older or younger than x.
    """

    def __init__(self, tree: SpeciesTree) -> None:
        self.speciations = tree.undated().speciations
        self.before = dict.fromkeys(self.speciations, 0)
        self.after = dict.fromkeys(self.speciations, 0)
        for x in self.speciations[1:]:
            self.before[x] = self.before[tree.parent[x]] | 1 << tree.parent[x]
        for x in self.speciations[:0:-1]:
            self.after[tree.parent[x]] |= self.after[x] | 1 << x
        if (time := tree.time) is not None:
            levels = [list(same) for _, same in groupby(tree.speciations, key=time.__getitem__)]
            for relation, ordered in ((self.before, levels), (self.after, levels[::-1])):
                passed = 0
                for level in ordered:
                    relation.update({x: relation[x] | passed for x in level})
                    passed |= sum(1 << x for x in level)

    def copy(self) -> "PartialOrder":
        twin = copy(self)
        twin.before, twin.after = self.before.copy(), self.after.copy()
        return twin

    def has(self, x: int, y: int) -> bool:
        return bool(self.after[x] >> y & 1)

    def admits(self, pairs: Iterable[Pair]) -> bool:
        """Whether these pairs can be added without closing a cycle."""
        pending = [(x, y) for x, y in pairs if not self.has(x, y)]
        while pending:
            blocked = 0
            for _, y in pending:
                blocked |= self.after[y] | 1 << y
            left = [pair for pair in pending if blocked >> pair[0] & 1]
            if len(left) == len(pending):
                return False
            pending = left
        return True

    def take(self, pairs: Pairs) -> bool:
        """Add all these pairs if that leaves an order, else none."""
        if not self.admits(pairs):
            return False
        for x, y in pairs:
            earlier = (self.before[x] | 1 << x) & ~self.before[y]
            later = (self.after[y] | 1 << y) & ~self.after[x]
            for u in members(earlier):
                self.after[u] |= later
            for u in members(later):
                self.before[u] |= earlier
        return True

    def rank_range(self, x: int) -> tuple[int, int]:
        """The earliest and the latest rank of a speciation, from 1."""
        return self.before[x].bit_count() + 1, len(self.speciations) - self.after[x].bit_count()

    def total_near(self, wished: Sequence[int]) -> list[int]:
        """The full order that always takes the first speciation of ``wished`` that it may."""
        waiting, order, done = list(wished), [], 0
        while waiting:
            order.append(x := next(x for x in waiting if not self.before[x] & ~done))
            waiting.remove(x)
            done |= 1 << x
        return order

    def total(self) -> list[int]:
        """One full order: by the middle of the ranges, both ends of which grow along it."""
        return sorted(self.speciations, key=lambda x: sum(self.rank_range(x)))
