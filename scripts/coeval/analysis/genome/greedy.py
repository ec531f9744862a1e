"""The greedy choice of the families that one order of speciations can serve."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from coeval.model.masks import members
from coeval.model.order import Pair, Pairs, PartialOrder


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
