"""The rank model: an order pays for each pair of speciations that it turns against a transfer."""

import numpy as np

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.shape import Shape, grouped
from coeval.compiled import compiled
from coeval.model.arrays import Floats, Ints

_SWEEPS = 10
"""To a step, since they are that much cheaper than those of the time model."""


class RankChain:
    """One Metropolis chain over the times of the speciations, under the rank model."""

    def __init__(self, evidence: Evidence, random: np.random.Generator) -> None:
        self.shape, self._random = Shape.of(evidence.tree), random
        self.time: Floats = self.shape.prior_times(random, 1)[0]
        pairs = np.array(list(evidence.penalties), np.int64).reshape(-1, 2)
        penalty = np.array(list(evidence.penalties.values()), float)
        self._start, at = grouped(pairs.T.ravel(), len(self.time))
        self._other = pairs[:, ::-1].T.ravel()[at]
        self._gain = np.concatenate([penalty, -penalty])[at]

    def step(self, power: float) -> None:
        draws = self._random.random((_SWEEPS, len(self.shape.inner), 2))
        _sweeps(self.shape, self.time, self._start, self._other, self._gain, draws, power)


@compiled
def _sweeps(
    shape: Shape, time: Floats, start: Ints, other: Ints, gain: Floats, draws: Floats, power: float
) -> None:
    """Metropolis steps. From ``start[x]`` on, ``gain`` is what x gains if older than ``other``."""
    parent, second, inner = shape.parent, shape.second, shape.inner
    for sweep in range(len(draws)):
        for i in range(1, len(inner)):
            x = inner[i]
            low, high = time[parent[x]], min(time[x + 1], time[second[x]])
            old, new = time[x], low + (high - low) * draws[sweep, i, 0]
            change = 0.0
            for k in range(start[x], start[x + 1]):
                change += gain[k] * (int(new < time[other[k]]) - int(old < time[other[k]]))
            if change >= 0 or draws[sweep, i, 1] < np.exp(power * change):
                time[x] = new
