"""From the evidence of transfers to the order of speciations."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import fsum
from typing import NamedTuple

import numpy as np

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.posterior import ODDS, Posterior, constraints, pool
from coeval.analysis.dating.shape import Ranks
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings

CHAINS = 4
AGREEING = 0.9
_ALL_PAIRS_UP_TO, _INFORMED = 200, 0.1
_LIKELY, _SETTLING_ODDS = 0.95, 3

Draws = dict[str, Ranks]
"""Those of one chain, by model."""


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
    """The pairs that the transfers settle well enough for a repair to keep to them."""


def order_speciations(
    evidence: Evidence,
    settings: Settings,
    each: Callable[[Callable[[int], Draws], Iterable[int]], Iterable[Draws]] = map,
    progress: Callable[[int, float], None] | None = None,
) -> Dates:
    """Runs the chains and pools them. ``each`` maps over the chains, perhaps side by side."""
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
