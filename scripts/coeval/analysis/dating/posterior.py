"""Pools the draws of all chains into ranks, probabilities of orders, and sure constraints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.shape import Ranks, Shape
from coeval.model.arrays import Floats, Ints
from coeval.model.order import Pair

_PRIOR_DRAWS = 4000
_OPEN = 0.05
"""A pair is open if its model gives each of its two orders at least this probability."""
ODDS = 10
"""How many times the prior odds a constraint needs, or else it says little of the transfers."""
_FLOOR = 1 / 500
"""How near to 0 or 1 a probability is believed. Draws of a chain are not independent."""


@dataclass(frozen=True)
class Posterior:
    """What the draws say of each speciation and each pair, numbered as in ``Shape.inner``."""

    shape: Shape
    rank: Ints
    mean: Floats
    low: Ints
    high: Ints
    older: Floats
    """The probability that the row's speciation is older than the column's."""
    prior: Floats
    """The same from the tree's shape alone."""
    agreement: dict[str, float]
    """By model: 1 less the mean, over the open pairs, of the standard deviation between chains."""


def pool(evidence: Evidence, chains: Sequence[Mapping[str, Ranks]], seed: int) -> Posterior:
    shape = Shape.of(evidence.tree)
    flat = shape.ranks(shape.prior_times(np.random.default_rng(seed), _PRIOR_DRAWS))
    prior, size = _older(flat), len(shape.inner)
    if not evidence.weights:
        return _summed(shape, _histogram(flat), prior, prior, {})
    older, histogram, agreement = np.zeros((size, size)), np.zeros((size, size)), {}
    part = rank_share(evidence, shape, np.mean([c["time"].mean(axis=0) for c in chains], axis=0))
    for model, share in (("time", 1 - part), ("rank", part)):
        mean, squares = np.zeros((size, size)), np.zeros((size, size))
        for chain in chains:
            own = _older(chain[model])
            mean += own / len(chains)
            squares += own**2 / len(chains)
            histogram += share / len(chains) * _histogram(chain[model])
        older += share * mean
        is_open: NDArray[np.bool_] = (mean >= _OPEN) & (mean <= 1 - _OPEN)
        spread = np.sqrt(
            np.maximum(squares - mean**2, 0)[is_open] * len(chains) / (len(chains) - 1)
        )
        agreement[model] = 1 - float(spread.mean()) if len(spread) else 1.0
    return _summed(shape, histogram, older, prior, agreement)


def rank_share(evidence: Evidence, shape: Shape, mean_rank: Floats) -> float:
    """The weight of the rank model: lower, the more transfers go against the time model's order."""
    rank = dict(zip(shape.inner.tolist(), mean_rank.tolist(), strict=True))
    against = sum(paid for (x, y), paid in evidence.penalties.items() if rank[x] > rank[y])
    noise = against / (sum(evidence.penalties.values()) or 1)
    return min(max(0.5 - noise, 0.1), 0.35)


def _summed(
    shape: Shape, histogram: Floats, older: Floats, prior: Floats, agreement: dict[str, float]
) -> Posterior:
    """The ranks by their means, which obey ancestry since every draw does."""
    mean = (histogram * np.arange(1, len(histogram) + 1)).sum(axis=1)
    rank = np.argsort(np.argsort(mean, kind="stable")) + 1
    below = histogram.cumsum(axis=1)
    low, high = ((below < level).sum(axis=1) + 1 for level in (0.025, 0.975))
    low, high = np.minimum(low, rank), np.maximum(high, rank)
    return Posterior(shape, rank, mean, low, high, older, prior, agreement)


def _older(draws: Ranks) -> Floats:
    count = np.zeros((draws.shape[1],) * 2, np.uint16)
    for ranks in draws.astype(np.min_scalar_type(draws.shape[1])):
        count += ranks[:, None] < ranks[None, :]
    return count / len(draws)


def _histogram(draws: Ranks) -> Floats:
    size = draws.shape[1]
    cells = (np.arange(size) * size + draws - 1).ravel()
    return np.bincount(cells, minlength=size**2).reshape(size, size) / len(draws)


def constraints(found: Posterior, sure: float, odds: float) -> list[Pair]:
    """The pairs with this probability, and odds so many times the prior's, less implied ones.

    All follow one order, so none contradict.
    """
    shape, rank = found.shape, found.rank
    added = (found.older >= sure) & (_odds(found.older) >= odds * _odds(found.prior))
    added &= shape.unrelated() & (rank[:, None] < rank[None, :])
    index = {x: i for i, x in enumerate(shape.inner.tolist())}
    implied, kept = [0] * len(rank), []
    for i in np.argsort(-rank).tolist():
        x = int(shape.inner[i])
        below = [index[y] for y in (x + 1, int(shape.second[x])) if y in index]
        for j in sorted([*below, *np.flatnonzero(added[i]).tolist()], key=rank.__getitem__):
            if not implied[i] >> j & 1:
                implied[i] |= implied[j] | 1 << j
                if j not in below:
                    kept.append((i, j))
    kept.sort(key=lambda pair: (rank[pair[0]], rank[pair[1]]))
    return [(int(shape.inner[i]), int(shape.inner[j])) for i, j in kept]


def _odds(probability: Floats) -> Floats:
    believed = np.clip(probability, _FLOOR, 1 - _FLOOR)
    return believed / (1 - believed)
