"""A partial order on the speciations, and the greedy choice of the families that it serves."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from itertools import groupby

from coeval.genome.demands import Pair
from coeval.model.species_tree import SpeciesTree
from coeval.solver.masks import members

Pairs = tuple[Pair, ...]


class PartialOrder:
    """Starts as ancestry, and the dates if the tree has any. Kept transitively closed."""

    def __init__(self, tree: SpeciesTree) -> None:
        self.speciations = [x for x in range(len(tree)) if not tree.is_leaf(x)]
        self.before = dict.fromkeys(self.speciations, 0)
        self.after = dict.fromkeys(self.speciations, 0)
        for x in self.speciations[1:]:
            self.before[x] = self.before[tree.parent[x]] | 1 << tree.parent[x]
        for x in self.speciations[:0:-1]:
            self.after[tree.parent[x]] |= self.after[x] | 1 << x
        if (time := tree.time) is not None:
            by_date = sorted(self.speciations, key=time.__getitem__)
            levels = [list(same) for _, same in groupby(by_date, key=time.__getitem__)]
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
        """Peel off the pairs that nothing pending has to precede. A cycle leaves some over."""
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

    def total(self) -> list[int]:
        """By the middle of their ranges, since both ends grow along the partial order."""
        return sorted(self.speciations, key=lambda x: sum(self.rank_range(x)))


def by_promise(start: PartialOrder, weight: Mapping[Pairs, float]) -> list[Pairs]:
    """The demands, those that the others contradict least coming first."""
    support: dict[Pair, float] = defaultdict(float)
    for pairs, own in weight.items():
        for pair in pairs:
            support[pair] += own
    against = {p: sum(map(support.__getitem__, o)) for p, o in opposites(start, support).items()}

    def doubt(pairs: Pairs) -> tuple[float, float]:
        shares = [against[pair] / (against[pair] + support[pair]) for pair in pairs]
        return max(shares, default=0), sum(shares) / weight[pairs]

    return sorted(weight, key=doubt)


def opposites(order: PartialOrder, pairs: Collection[Pair]) -> dict[Pair, list[Pair]]:
    """For each pair, those that imply its opposite."""
    by_older = defaultdict(list)
    for pair in pairs:
        by_older[pair[0]].append(pair)
    olders = sum(1 << x for x in by_older)
    found = {}
    for x, y in pairs:
        up_to_x = order.before[x] | 1 << x
        from_y = members((order.after[y] | 1 << y) & olders)
        found[x, y] = [pair for a in from_y for pair in by_older[a] if up_to_x >> pair[1] & 1]
    return found


def greedy(start: PartialOrder, ranked: Sequence[Pairs]) -> tuple[PartialOrder, set[Pairs]]:
    """Take each demand in turn that still fits. None of the others can then be added."""
    order = start.copy()
    return order, {pairs for pairs in ranked if order.take(pairs)}
