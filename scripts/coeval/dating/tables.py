"""The result of dating, as the rows of its files."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum
from pathlib import Path

import numpy as np

from coeval.dating import constraints
from coeval.dating.evidence import Evidence
from coeval.dating.posterior import Posterior
from coeval.model.species_tree import SpeciesTree
from coeval.results import store, tsv
from coeval.results.store import Record
from coeval.syntax.newick_writer import write_ranked

RANK_COLUMNS = ["vertex", "species", "rank", "mean_rank", "low", "high"]
PAIR_COLUMNS = ["older", "younger", "probability", "prior"]
AGREEING = 0.9
_ALL_PAIRS_UP_TO, _INFORMED = 200, 0.1
_LIKELY = 0.95


@dataclass(frozen=True)
class Dates:
    tree: SpeciesTree
    """With ranks for its times."""
    ranks: list[Record]
    pairs: list[Record]
    constraints: list[tuple[int, int]]
    summary: Record


def tabulate(evidence: Evidence, found: Posterior, sweeps: int) -> Dates:
    inner, given = found.shape.inner.tolist(), evidence.tree
    rank = dict(zip(inner, found.rank.tolist(), strict=True))
    time = [float(rank.get(x, len(inner) + 1)) for x in range(len(given))]
    tree = SpeciesTree(given.parent, given.name, time)
    ranks = [
        {"vertex": tree.name[x], "species": sorted(tree.species_below(x)), "rank": rank[x]}
        | {"mean_rank": round(float(mean), 2), "low": int(low), "high": int(high)}
        for x, mean, low, high in zip(inner, found.mean, found.low, found.high, strict=True)
    ]
    ranks.sort(key=lambda row: row["rank"])
    exported = constraints.constraints(found)
    weight = fsum(evidence.weights.values())
    against = fsum(
        w for (d, r), w in evidence.weights.items() if d and time[tree.parent[d]] >= time[r]
    )
    unrelated = found.shape.unrelated()
    likely = unrelated & (found.older >= _LIKELY)
    summary = {
        "trees": evidence.trees,
        "trees_left_out": evidence.left_out,
        "transfer_weight": weight,
        "contradicted_share": against / weight if weight else None,
        "pairs": int(unrelated.sum()) // 2,
        "likely_by_shape": int((unrelated & (found.prior >= _LIKELY)).sum()),
        "likely": int(likely.sum()),
        "likely_by_transfers": int((likely & (found.prior < _LIKELY)).sum()),
        "constraints": len(exported),
        "sweeps": sweeps,
        "time_model_agreement": found.agreement.get("time"),
        "rank_model_agreement": found.agreement.get("rank"),
        "chains_agree": all(value >= AGREEING for value in found.agreement.values()),
    }
    return Dates(tree, ranks, _pairs(tree, found), exported, summary)


def _pairs(tree: SpeciesTree, found: Posterior) -> list[Record]:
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
    return [
        dict(zip(PAIR_COLUMNS, row, strict=True))
        for row in zip(*(column.tolist() for column in columns), strict=True)
    ]


def write_dates(dates: Dates, paths: Mapping[str, Path]) -> None:
    summary = [{"quantity": key, "value": value} for key, value in dates.summary.items()]
    for key, text in {
        "tree": write_ranked(dates.tree) + "\n",
        "ranks": tsv.table(RANK_COLUMNS, dates.ranks),
        "pairs": tsv.table(PAIR_COLUMNS, dates.pairs),
        "revbayes": constraints.for_revbayes(dates.tree, dates.constraints),
        "mcmcdate": constraints.for_mcmcdate(dates.tree, dates.constraints),
        "summary": tsv.table(["quantity", "value"], summary),
    }.items():
        store.write_text(paths[key], text)
