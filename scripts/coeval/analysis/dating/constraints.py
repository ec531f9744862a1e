"""The orders that the transfers add to the tree's shape."""

import numpy as np

from coeval.analysis.dating.posterior import Posterior
from coeval.model.arrays import Floats
from coeval.model.order import Pair

SURE, ODDS = 0.99, 10
_FLOOR = 1 / 500
"""How near to 0 or 1 a probability is believed. Draws of a chain are not independent."""


def constraints(found: Posterior, sure: float = SURE, odds: float = ODDS) -> list[Pair]:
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
