"""Runs the chains, and summarises their posterior samples as ranks, pairs and constraints."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import fsum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.speciations import Ranks, Speciations
from coeval.model.arrays import Floats, Ints
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings

# Pooling the chains: ranks, the posterior probability of each pair's order, and constraints.

_PRIOR_DRAWS = 4000
_OPEN = 0.05
"""A pair is open if its model gives each of its two orders at least this probability."""
ODDS = 10
"""The least Bayes factor (posterior odds / prior odds) of a constraint, to rest on transfers."""
_FLOOR = 1 / 500
"""Odds use probabilities clipped this far from 0 and 1, as a chain's samples are autocorrelated."""


@dataclass(frozen=True)
class Posterior:
    """The posterior of each speciation's rank and each pair's order, by ``Speciations.inner``."""

    shape: Speciations
    rank: Ints
    mean: Floats
    low: Ints
    high: Ints
    older: Floats
    """The probability that the row's speciation is older than the column's."""
    prior: Floats
    """The same probability under the prior, that is, from the topology alone."""
    agreement: dict[str, float]
    """By model: 1 less the mean, over the open pairs, of the standard deviation between chains."""


def pool(evidence: Evidence, chains: Sequence[Mapping[str, Ranks]], seed: int) -> Posterior:
    """The mixture of the two models' posteriors, weighted by ``rank_share``."""
    shape = Speciations.of(evidence.tree)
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


def rank_share(evidence: Evidence, shape: Speciations, mean_rank: Floats) -> float:
    """The rank model's mixture weight: 0.5 - noise, clipped to between 0.1 and 0.35.

    The noise is the share of the penalties that the time model's mean ranks violate.
    """
    rank = dict(zip(shape.inner.tolist(), mean_rank.tolist(), strict=True))
    against = sum(paid for (x, y), paid in evidence.penalties.items() if rank[x] > rank[y])
    noise = against / (sum(evidence.penalties.values()) or 1)
    return min(max(0.5 - noise, 0.1), 0.35)


def _summed(
    shape: Speciations, histogram: Floats, older: Floats, prior: Floats, agreement: dict[str, float]
) -> Posterior:
    """Ranks by posterior mean, which obey ancestry as each sample does, and 95% intervals."""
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
    """The pairs with posterior probability >= ``sure`` and Bayes factor >= ``odds``.

    Pairs that others imply are left out. All follow one order, so none contradict.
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
    clipped = np.clip(probability, _FLOOR, 1 - _FLOOR)
    return clipped / (1 - clipped)


# Running the chains, and the rows of the tables.

CHAINS = 4
AGREEING = 0.9
_ALL_PAIRS_UP_TO, _INFORMED = 200, 0.1
_LIKELY, _SETTLING_ODDS = 0.95, 3

Draws = dict[str, Ranks]
"""The posterior samples of one chain, by model."""


class RankRow(NamedTuple):
    """A row of dating/ranks.tsv."""

    vertex: str
    species: list[str]
    rank: int
    mean_rank: float
    low: int
    high: int


class PairRow(NamedTuple):
    """A row of dating/pairs.tsv."""

    older: str
    younger: str
    probability: float
    prior: float


@dataclass(frozen=True)
class DatingSummary:
    """The quantities of dating/summary.tsv."""

    trees: int
    trees_left_out: int
    transfer_weight: float
    contradicted_share: float | None
    pairs: int
    likely_by_shape: int
    likely: int
    likely_by_transfers: int
    constraints: int
    sweeps: int
    time_model_agreement: float | None
    rank_model_agreement: float | None
    chains_agree: bool


@dataclass(frozen=True)
class Dates:
    """The order of speciations, and the rows of the files in ``dating/``."""

    tree: SpeciesTree
    """With ranks for its times."""
    ranks: list[RankRow]
    pairs: list[PairRow]
    constraints: list[Pair]
    summary: DatingSummary
    settled: list[Pair]
    """The pairs that a repair holds fixed: posterior probability >= 0.95, Bayes factor >= 3."""


def order_speciations(
    evidence: Evidence,
    settings: Settings,
    each: Callable[[Callable[[int], Draws], Iterable[int]], Iterable[Draws]] = map,
    progress: Callable[[int, float], None] | None = None,
) -> Dates:
    """Runs the chains and pools them. ``each`` maps over the chains, perhaps in parallel."""
    from coeval.analysis.dating.chains import run_chain  # it loads numba

    sweeps, seed = evidence.sweeps(settings.dating_sweeps), settings.dating_seed
    chain = partial(run_chain, evidence, sweeps, seed, progress=progress)
    found = pool(evidence, [*each(chain, range(1, CHAINS + 1))], seed)
    return _tabulated(evidence, found, sweeps, settings.constraint_probability)


def _tabulated(evidence: Evidence, found: Posterior, sweeps: int, sure: float) -> Dates:
    inner, given = found.shape.inner.tolist(), evidence.tree
    rank = dict(zip(inner, found.rank.tolist(), strict=True))
    tree = given.ranked(sorted(inner, key=rank.__getitem__))
    time = tree.time or []
    ranks = [
        RankRow(
            tree.name[x],
            sorted(tree.species_below(x)),
            rank[x],
            round(float(mean), 2),
            int(low),
            int(high),
        )
        for x, mean, low, high in zip(inner, found.mean, found.low, found.high, strict=True)
    ]
    ranks.sort(key=lambda row: row.rank)
    # Below a probability of 10/11, even a pair with a prior of 1/2 could not reach ``ODDS``.
    exported = constraints(found, sure, sure / max(1 - sure, sure / ODDS))
    weight = fsum(evidence.weights.values())
    against = fsum(
        w for (d, r), w in evidence.weights.items() if d and time[tree.parent[d]] >= time[r]
    )
    unrelated = found.shape.unrelated()
    likely = unrelated & (found.older >= _LIKELY)
    summary = DatingSummary(
        trees=evidence.trees,
        trees_left_out=evidence.left_out,
        transfer_weight=weight,
        contradicted_share=against / weight if weight else None,
        pairs=int(unrelated.sum()) // 2,
        likely_by_shape=int((unrelated & (found.prior >= _LIKELY)).sum()),
        likely=int(likely.sum()),
        likely_by_transfers=int((likely & (found.prior < _LIKELY)).sum()),
        constraints=len(exported),
        sweeps=sweeps,
        time_model_agreement=found.agreement.get("time"),
        rank_model_agreement=found.agreement.get("rank"),
        chains_agree=all(value >= AGREEING for value in found.agreement.values()),
    )
    settled = constraints(found, _LIKELY, _SETTLING_ODDS)
    return Dates(tree, ranks, _pairs(tree, found), exported, summary, settled)


def _pairs(tree: SpeciesTree, found: Posterior) -> list[PairRow]:
    """Each pair once, in its likelier order."""
    older, rank = found.older, found.rank
    first = (older > older.T) | ((older == older.T) & (rank[:, None] < rank[None, :]))
    shown = found.shape.unrelated() & first
    if len(tree.leaf_of) > _ALL_PAIRS_UP_TO:
        shown &= abs(older - found.prior) >= _INFORMED
    a, b = np.nonzero(shown)
    a, b = (side[np.lexsort((rank[b], rank[a]))] for side in (a, b))
    names = np.array([tree.name[x] for x in found.shape.inner], object)
    columns = names[a], names[b], older[a, b].round(4), found.prior[a, b].round(4)
    return [*map(PairRow, *(column.tolist() for column in columns))]
