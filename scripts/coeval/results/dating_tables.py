"""The result of dating, as the rows of its files."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import fsum
from pathlib import Path

import numpy as np

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.posterior import Posterior, constraints
from coeval.io import files, tsv
from coeval.io.newick_writer import write_ranked
from coeval.model.order import Pair
from coeval.model.species_tree import SpeciesTree
from coeval.results.store import Record

RANK_COLUMNS = ["vertex", "species", "rank", "mean_rank", "low", "high"]
PAIR_COLUMNS = ["older", "younger", "probability", "prior"]
AGREEING = 0.9
MASS = 0.025
_HEADER = "Name,YoungerLeafA,YoungerLeafB,OlderLeafA,OlderLeafB,ProbabilityMass"
_ALL_PAIRS_UP_TO, _INFORMED = 200, 0.1
_LIKELY, _SETTLING_ODDS = 0.95, 3


@dataclass(frozen=True)
class Dates:
    """The order of speciations, and the rows of the files in ``dating/``."""

    tree: SpeciesTree
    """With ranks for its times."""
    ranks: list[Record]
    pairs: list[Record]
    constraints: list[tuple[int, int]]
    summary: Record
    settled: list[tuple[int, int]]
    """The pairs that the transfers settle well enough for a repair to keep to them."""


def tabulate(evidence: Evidence, found: Posterior, sweeps: int) -> Dates:
    inner, given = found.shape.inner.tolist(), evidence.tree
    rank = dict(zip(inner, found.rank.tolist(), strict=True))
    tree = given.ranked(sorted(inner, key=rank.__getitem__))
    time = tree.time or []
    ranks = [
        {"vertex": tree.name[x], "species": sorted(tree.species_below(x)), "rank": rank[x]}
        | {"mean_rank": round(float(mean), 2), "low": int(low), "high": int(high)}
        for x, mean, low, high in zip(inner, found.mean, found.low, found.high, strict=True)
    ]
    ranks.sort(key=lambda row: row["rank"])
    exported = constraints(found)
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
    settled = constraints(found, _LIKELY, _SETTLING_ODDS)
    return Dates(tree, ranks, _pairs(tree, found), exported, summary, settled)


def _pairs(tree: SpeciesTree, found: Posterior) -> list[Record]:
    """The rows of pairs.tsv: each pair once, in its likelier order."""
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
    files.write_text(paths["tree"], write_ranked(dates.tree) + "\n")
    tsv.write(paths["ranks"], RANK_COLUMNS, dates.ranks)
    tsv.write(paths["pairs"], PAIR_COLUMNS, dates.pairs)
    files.write_text(paths["revbayes"], for_revbayes(dates.tree, dates.constraints))
    files.write_text(paths["mcmcdate"], for_mcmcdate(dates.tree, dates.constraints))
    tsv.write_figures(paths["summary"], dates.summary)


def for_revbayes(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    return "".join("\t".join([*_leaves(tree, x), *_leaves(tree, y)]) + "\n" for x, y in pairs)


def for_mcmcdate(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"transfers{number}", *_leaves(tree, y), *_leaves(tree, x), MASS]
        for number, (x, y) in enumerate(pairs, 1)
    )
    return f"{_HEADER}\n{text.getvalue()}"


def _leaves(tree: SpeciesTree, x: int) -> list[str]:
    """A species from each side of a speciation, if possible none that looks like a formula."""
    sides = (tree.species_below(y) for y in tree.children[x])
    return [min(side, key=lambda name: (not name[:1].isalnum(), name)) for side in sides]


def named_species(tree: SpeciesTree, pairs: Sequence[Pair]) -> set[str]:
    """The species by which the files of constraints name these speciations."""
    return {name for pair in pairs for x in pair for name in _leaves(tree, x)}
