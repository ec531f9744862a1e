"""The order of speciations for a run without dates: the one that most histories fit as they are.

Dating's estimate is one of many probable orders. Fitting every family to it would change histories
that nothing contradicts, so only the pairs that the transfers support well are held fixed.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import fsum

from coeval.analysis.genome.optimum import best_order, greedy
from coeval.analysis.repair.skeleton import false_splits, prune
from coeval.analysis.repair.start import StartingHistories
from coeval.model.family import FamilyTree
from coeval.model.history import History
from coeval.model.order import Pair, Pairs, PartialOrder
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import TransferSetting
from coeval.solver.recorded import required_order

_MOST_FOR_AN_OPTIMUM = 500
"""Distinct sets of pairs. With more, the integer program would outlast the repairs."""


def best_fitting_order(
    likeliest: SpeciesTree,
    settled: Sequence[Pair],
    families: Iterable[tuple[FamilyTree, float]],
    transfers: TransferSetting,
) -> SpeciesTree:
    """The order that most histories fit. ``likeliest`` has dating's ranks; families have weights.

    The first greedy pass starts with the histories that fit ``likeliest``, so the result never
    fits less than that. The second starts with those that need the fewest pairs for their weight.
    """
    assert likeliest.time is not None
    rank, fixed = likeliest.time, PartialOrder(likeliest.undated())
    for pair in settled:
        fixed.take((pair,))
    weight = _demands(families, StartingHistories(likeliest.undated()), fixed, transfers)

    def upset(pairs: Pairs) -> float:
        return sum(max(0, rank[older] - rank[younger]) for older, younger in pairs) / weight[pairs]

    def size(pairs: Pairs) -> float:
        return len(pairs) / weight[pairs]

    choices = [greedy(fixed, sorted(sorted(weight), key=key)) for key in (upset, size)]
    if len(weight) <= _MOST_FOR_AN_OPTIMUM:
        optimum = best_order(fixed, weight)
        choices.append((optimum.order, optimum.kept))
    order, _ = max(choices, key=lambda choice: fsum(weight[pairs] for pairs in choice[1]))
    return likeliest.ranked(order.total_near(likeliest.speciations))


def _demands(
    families: Iterable[tuple[FamilyTree, float]],
    starts: StartingHistories,
    fixed: PartialOrder,
    transfers: TransferSetting,
) -> dict[Pairs, float]:
    """The weight of the histories that need each set of pairs, beyond the fixed ones."""
    weights: dict[Pairs, list[float]] = defaultdict(list)
    for family, weight in families:
        history = starts.of(family)
        if isinstance(history, str) or not history.arrival:
            continue
        if family.history is None:
            if false_splits(prune(history), history.on):
                continue
            history = _priced_part(history)
        if (pairs := required_order(history, family.transfers_under(transfers))) is None:
            continue
        if history.whole:
            vertex = history.whole.spanning(history.tree.species_names)
            pairs = tuple((vertex[older], vertex[younger]) for older, younger in pairs)
        if fixed.admits(pairs):
            weights[tuple(pair for pair in pairs if not fixed.has(*pair))].append(weight)
    return {pairs: fsum(each) for pairs, each in weights.items()}


def _priced_part(history: History) -> History:
    """A lowest placement with only its transfers between the genes' MRCA and the genes."""
    heirs = history.tree.heirs()
    first_split = heirs.index(2)
    arrival = {c: x for c, x in history.arrival.items() if heirs[c] and c > first_split}
    return replace(history, arrival=arrival)
