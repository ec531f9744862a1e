"""Runs the seeded chains of the two models."""

from collections.abc import Callable

import numpy as np

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.rank_model import RankChain
from coeval.analysis.dating.shape import Ranks
from coeval.analysis.dating.time_model import TimeChain

MODELS: dict[str, type[TimeChain | RankChain]] = {"time": TimeChain, "rank": RankChain}
_DRAWS = 500
"""The most that a chain keeps."""


def run_chain(
    evidence: Evidence,
    sweeps: int,
    seed: int,
    number: int,
    progress: Callable[[int, float], None] | None = None,
) -> dict[str, Ranks]:
    """A chain of each model, from the prior. The likelihood is annealed in the burn-in."""
    if not evidence.weights:
        return {}
    burn_in = sweeps // 3
    kept = set(np.linspace(burn_in, sweeps - 1, _DRAWS).astype(int).tolist())
    chains = {
        name: model(evidence, np.random.default_rng([seed, number, i]))
        for i, (name, model) in enumerate(MODELS.items())
    }
    draws: dict[str, list[Ranks]] = {name: [] for name in chains}
    for sweep in range(sweeps):
        for name, chain in chains.items():
            chain.step(min(1.0, (sweep + 1) / (0.7 * burn_in + 1)) ** 2)
            if sweep in kept:
                draws[name].append(chain.shape.ranks(chain.time))
        if progress:
            progress(number, (sweep + 1) / sweeps)
    return {name: np.array(ranks) for name, ranks in draws.items()}
