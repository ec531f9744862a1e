"""What the transfers of a whole run say, in the terms of the two models."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from coeval.analysis.tally import Key, Tally
from coeval.errors import InputError
from coeval.model.history import OUTSIDE, History, Route
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree

CHAINS = 4
LONE_CELL, LONE_SHARE = 1 / 3, 0.5
"""What a transfer counts in a family of one sample, which cannot show its doubts."""
TRUST = 0.95
_FAINT = 0.002
"""Cells below this are most of them, and would cost time without moving the result."""
_UNIT = 2**32
"""Sums are whole numbers of this fraction, so that batches cannot change them."""
_SWEEPS = ((50, 4000), (300, 2000), (1200, 1000), (math.inf, 300))
"""By the most species."""
_ROUTE, _ORDER = "route", "order"


@dataclass(frozen=True)
class Evidence:
    """The transfers of a run, weighted for each model."""

    tree: SpeciesTree
    weights: dict[Route, float]
    """The share w of a family's samples that have the transfer, summed over the families."""
    cells: dict[Route, float]
    """N(d, r) of the time model: the same with w squared."""
    penalties: dict[Pair, float]
    """What an order pays in the rank model unless the first speciation is the older."""
    trees: int = 0
    left_out: int = 0
    """Gene trees that came with a species tree of another shape."""

    def sweeps(self, asked: int | str) -> int:
        """The length of a chain. A large tree gets fewer sweeps, whose work grows as its square."""
        if isinstance(asked, int):
            return asked
        return next(sweeps for most, sweeps in _SWEEPS if len(self.tree.leaf_of) <= most)


def transfers_of(history: History) -> set[Key]:
    """The keys of a tally for dating: a history's routes, and the speciations that they order."""
    on = history.whole or history.on
    routes = {(d, r) for d, r in history.routes().values() if d not in (r, OUTSIDE)}
    if history.whole:  # the donor is the top of its merged path, which demands the least
        lowest, above = on.spanning(history.tree.species_names), history.on.parent
        routes = {
            (d and on.daughter_towards(lowest[above[d]], lowest[d]), lowest[r]) for d, r in routes
        }
    orders = ((on.parent[d], r) for d, r in routes if d and not on.is_leaf(r))
    unrelated = (pair for pair in orders if not on.contains(*sorted(pair)))
    return {*((_ROUTE, *route) for route in routes), *((_ORDER, *pair) for pair in unrelated)}


def gather_evidence(tree: SpeciesTree, tallies: Iterable[Tally]) -> Evidence:
    """Weighs the tallies of ``transfers_of``, one for each sampled family, on this very tree."""
    weights, cells, penalties = (Counter[Pair]() for _ in range(3))
    used = left_out = 0
    for tally in tallies:
        if tally.on is not tree:
            left_out += tally.trees
            continue
        used += tally.trees
        is_sampled = bool(tally.sample_of) and tally.trees > 1
        for (kind, x, y), count in tally.counts.items():
            share, families = (count / tally.trees, 1) if is_sampled else (1.0, count)
            if kind == _ROUTE:
                weights[x, y] += round(share * _UNIT) * families
                cells[x, y] += round((share**2 if is_sampled else LONE_CELL) * _UNIT) * families
            else:
                penalty = -math.log1p(-TRUST * (share if is_sampled else LONE_SHARE))
                penalties[x, y] += round(penalty * _UNIT) * families
    if not used:
        raise InputError("dating found no gene tree that fits a given species tree")
    strong = {route: count for route, count in _floats(cells).items() if count > _FAINT}
    return Evidence(tree.undated(), _floats(weights), strong, _floats(penalties), used, left_out)


def _floats(sums: Counter[Pair]) -> dict[Pair, float]:
    return {pair: total / _UNIT for pair, total in sorted(sums.items())}
