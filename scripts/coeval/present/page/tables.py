"""The tables of the page that repeat a file of the run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from coeval.phrases import listing
from coeval.results.frames import read_in_parts

MOST_ROWS = 20_000
BRANCHES = {
    "branch": "Branch",
    "species": "Leads to",
    "originations": "Origins",
    "duplications": "Duplications",
    "transfers_in": "Transfers in",
    "transfers_out": "Transfers out",
    "losses": "Losses",
    "copies": "Copies",
    "families": "Families",
}
ROUTES = {
    "donor": "Donor",
    "recipient": "Recipient",
    "weight": "Transfers",
    "families": "Families",
    "in_conflict": "In a conflict",
    "oldest_age": "Oldest age",
    "youngest_age": "Youngest age",
    "allowed": "Dates allow it",
    "allowed_share": "Share of dated trees",
}
_SPECIATION = {"rank": "Rank", "vertex": "Speciation", "species": "Leads to"}
_LIKELIHOOD = {"log_likelihood": "Log likelihood", "support": "Support", "au_p": "AU test p"}
_SHOWN = {
    "species/roots": {"branch": "Root on", "species": "Outgroup", **_LIKELIHOOD}
    | {"spanning_support": "Support in spanning families", "clock_deviation": "Clock deviation"},
    "species/candidates": {
        "candidate": "Tree",
        **_LIKELIHOOD,
        "robinson_foulds": "Robinson-Foulds",
    },
    "branches": BRANCHES,
    "transfers": ROUTES,
    "dating/ranks": _SPECIATION | {"mean_rank": "Mean rank", "low": "95% from", "high": "to"},
    "dating/pairs": {"older": "Older", "younger": "Younger", "probability": "Probability"}
    | {"prior": "By the shape alone"},
    "genome/ranks": _SPECIATION
    | {"earliest": "Earliest", "latest": "Latest", "support": "Families that need it"},
    "repair/branches": BRANCHES,
    "repair/transfers": ROUTES,
}


@dataclass(frozen=True)
class Table:
    """A table as the page's script takes it."""

    titles: Mapping[str, str]
    """Of the columns that are shown."""
    values: Mapping[str, list[Any]]
    """By column."""
    file: str
    left_out: int = 0
    """Rows that only the file has."""


def tables_of(outdir: Path, stages: Mapping[str, object]) -> dict[str, Table]:
    """The tables that have a row, by file name. ``stages`` has the record of each that is on."""
    on = (name for name in _SHOWN if "/" not in name or stages[name.partition("/")[0]])
    found = {name: _table(outdir, f"{name}.tsv", _SHOWN[name]) for name in on}
    return {name: table for name, table in found.items() if table}


def _table(outdir: Path, file: str, titles: Mapping[str, str]) -> Table | None:
    kept, rows = [], 0
    for part in read_in_parts(outdir / file):
        if titles is BRANCHES:
            part = part[part[[*titles][2:]].any(axis=1)]
        kept.append(part.head(max(0, MOST_ROWS - rows))[[*titles]])
        rows += len(part)
    if not rows:
        return None
    frame = pd.concat(part for part in kept if len(part))
    if "species" in titles:
        frame["species"] = frame["species"].map(listing)
    values = {key: cells_of(frame[key]) for key in titles if _says_something(frame[key])}
    return Table({key: titles[key] for key in values}, values, file, rows - len(frame))


def _says_something(column: "pd.Series[Any]") -> bool:
    """Zeros do, where they are an answer and no count."""
    is_answer = column.name in ("allowed", "allowed_share", "support", "robinson_foulds", "au_p")
    return bool(column.notna().any() if is_answer else column.any())


def cells_of(column: "pd.Series[Any]") -> list[Any]:
    return [None if cell != cell else cell for cell in column.tolist()]  # noqa: PLR0124 - NaN
