"""The transfer counts of a whole run, as the data of the time model and the rank model."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from coeval.analysis.tally import Keyed
from coeval.errors import InputError
from coeval.memo import remember_last
from coeval.model.arrays import Floats, Ints
from coeval.model.gene_family import GeneFamily
from coeval.model.history import OUTSIDE, Route
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree

LONE_CELL, LONE_SHARE = 1 / 3, 0.5
"""They replace w^2 and w for a family of one sample, which cannot show its uncertainty."""
TRUST = 0.95
_FAINT = 0.002
"""Most N(d, r) are below this. They are dropped, as they cost time and hardly affect the result."""
_UNIT = 2**32
"""Sums are whole numbers of this fraction, so that batches cannot change them."""
_SWEEPS = ((50, 4000), (300, 2000), (1200, 1000), (math.inf, 300))
"""Pairs of a largest number of species and the default number of sweeps for it."""


@dataclass(frozen=True)
class Evidence:
    """The transfers of a run, weighted for each model."""

    tree: SpeciesTree
    weights: dict[Route, float]
    """The share w of a family's samples that have the transfer, summed over the families."""
    cells: dict[Route, float]
    """N(d, r) of the time model: the sum of w^2 over the families."""
    penalties: dict[Pair, float]
    """The log likelihood that the rank model loses unless the first speciation is the older.

    It is the sum over families of -log(1 - TRUST w), where a share w of samples implies the pair.
    """
    trees: int = 0
    left_out: int = 0
    """Gene trees that came with a species tree of another topology."""

    def sweeps(self, asked: int | str) -> int:
        """The length of a chain. A large tree gets fewer sweeps, whose work grows as its square."""
        if isinstance(asked, int):
            return asked
        return next(sweeps for most, sweeps in _SWEEPS if len(self.tree.leaf_of) <= most)


@dataclass(frozen=True)
class TransferCounts:
    """The weighted transfers of some families on one species tree, times ``_UNIT``."""

    on: SpeciesTree
    trees: int
    routes: Keyed
    """By donor and recipient: the weight, and the cell of the time model."""
    orders: Keyed
    """By the older and the younger speciation: the penalty of the rank model."""


def count_transfers(families: Iterable[GeneFamily]) -> list[TransferCounts]:
    """Counts the transfers of each family, and sums them for each species tree."""
    found: dict[int, list[TransferCounts]] = defaultdict(list)
    for family in families:
        found[id(family.on)].append(_transfer_counts(family))
    return [*map(_summed, found.values())]


def _summed(parts: list[TransferCounts]) -> TransferCounts:
    routes, orders = (
        Keyed.summed([x.routes for x in parts]),
        Keyed.summed([x.orders for x in parts]),
    )
    return TransferCounts(parts[0].on, sum(part.trees for part in parts), routes, orders)


def _transfer_counts(family: GeneFamily) -> TransferCounts:
    histories, on = family.histories, family.on
    (parent, end), edges = _parents_and_ends(on), histories.transfer_edges
    donor, recipient, history = histories.donors, histories.arrival[edges], histories.history[edges]
    has_route = (donor != OUTSIDE) & (donor != recipient)
    donor, recipient, history = donor[has_route], recipient[has_route], history[has_route]
    if histories.pruned:
        donor = np.where(np.isin(history, histories.pruned), _tops(family)[donor], donor)
    older = parent[donor]
    is_unrelated = (recipient >= end[older]) | (older >= end[recipient])
    orders = (donor > 0) & (end[recipient] > recipient + 1) & is_unrelated
    routes, share = _shares(family, history, donor, recipient)
    pairs, asking = _shares(family, history[orders], older[orders], recipient[orders])
    is_sampled = len(histories) > 1
    cell = share**2 if is_sampled else LONE_CELL * share
    penalty = -np.log1p(-TRUST * (asking if is_sampled else LONE_SHARE * asking))
    weights, penalties = (
        np.rint(np.array(x).T * _UNIT).astype(np.int64) for x in ((share, cell), [penalty])
    )
    return TransferCounts(on, len(histories), Keyed(routes, weights), Keyed(pairs, penalties))


@remember_last
def _parents_and_ends(tree: SpeciesTree) -> Ints:
    return np.array([tree.parent, tree.end])


def _tops(family: GeneFamily) -> Ints:
    """The top of each path that pruning merges into one branch: the least constraining donor."""
    on, top = family.on, np.arange(len(family.on))
    lowest, above = on.spanning(set(family.species)), on.restrict(set(family.species)).parent
    top[lowest] = [
        0,
        *(on.daughter_towards(lowest[above[i]], lowest[i]) for i in range(1, len(lowest))),
    ]
    return top


def _shares(family: GeneFamily, history: Ints, first: Ints, second: Ints) -> tuple[Ints, Floats]:
    """The distinct pairs of branches, and the share of the family's histories that have each."""
    size, count = len(family.on), len(family.histories)
    once = np.unique((first * size + second) * count + history)
    pairs, histories = np.unique(once // count, return_counts=True)
    return np.array(np.divmod(pairs, size)).T, histories / count


def gather_evidence(tree: SpeciesTree, batches: Iterable[TransferCounts]) -> Evidence:
    """Adds up the batches that are on a tree of this topology."""
    parts, left_out = [], 0
    for x in batches:
        if (image := x.on.same_branches(tree)) is None:
            left_out += x.trees
        else:
            parts.append(
                TransferCounts(tree, x.trees, x.routes.moved(image), x.orders.moved(image))
            )
    if not parts:
        raise InputError(
            "dating found no gene tree that fits a given species tree; see families.tsv for the "
            "reasons, and check species_tree"
        )
    total = _summed(parts)
    weights, cells, penalties = (
        _floats(total.routes, 0),
        _floats(total.routes, 1),
        _floats(total.orders, 0),
    )
    strong = {route: count for route, count in cells.items() if count > _FAINT}
    return Evidence(tree.undated(), weights, strong, penalties, total.trees, left_out)


def _floats(sums: Keyed, column: int) -> dict[Pair, float]:
    totals = (sums.counts[:, column] / _UNIT).tolist()
    return {(x, y): total for (x, y), total in zip(sums.keys.tolist(), totals, strict=True)}
