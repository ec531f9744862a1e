"""The tables of the page that repeat a file of the run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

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
    "copies": "Genes",
    "families": "Families",
    "verticality": "Verticality",
}
ROUTES = {
    "donor": "Donor",
    "recipient": "Recipient",
    "weight": "Transfers",
    "families": "Families in a history",
    "expected": "Expected",
    "q_value": "q-value",
    "to_descendant": "To a descendant",
    "in_conflict": "In a conflict",
    "oldest_age": "Oldest age",
    "youngest_age": "Youngest age",
    "allowed": "Dates allow it",
    "allowed_share": "Share of dated trees",
}
_SPECIATION = {"rank": "Rank", "vertex": "Speciation", "species": "Leads to"}
_LIKELIHOOD = {"log_likelihood": "Log likelihood", "support": "Support", "au_p": "AU test p"}
_CATEGORIES = {"branch": "Branch", "category": "Category", "families": "Families"}
_CATEGORIES |= {"gains": "Gains", "losses": "Losses"}
_SHOWN = {
    "species/roots": {"branch": "Root on", "species": "Outgroup", **_LIKELIHOOD}
    | {"spanning_support": "Support in spanning families", "clock_deviation": "Clock deviation"},
    "species/candidates": {
        "candidate": "Tree",
        **_LIKELIHOOD,
        "robinson_foulds": "Robinson-Foulds",
    },
    "species/splits": {"species": "Clade", "support": "Support", "families": "Decisive families"},
    "branches": BRANCHES,
    "transfers": ROUTES,
    "dating/ranks": _SPECIATION | {"mean_rank": "Mean rank", "low": "95% from", "high": "to"},
    "dating/pairs": {"older": "Older", "younger": "Younger", "probability": "Probability"}
    | {"prior": "Prior"},
    "genome/ranks": _SPECIATION
    | {"earliest": "Earliest", "latest": "Latest", "support": "Families that need it"},
    "repair/branches": BRANCHES,
    "repair/transfers": ROUTES,
    "categories": _CATEGORIES,
    "repair/categories": _CATEGORIES,
}


@dataclass(frozen=True)
class Table:
    """A table as the page's script takes it."""

    titles: Mapping[str, str]
    """The title of each column that is shown."""
    values: Mapping[str, list[Any]]
    """The cells of each column."""
    file: str
    left_out: int = 0
    """Rows that only the file has."""

    def with_branches(self, names: list[str]) -> "Table":
        """With a first column of branches, which makes each row open its branch."""
        titles, values = {"branch": "Branch", **self.titles}, {"branch": names, **self.values}
        return replace(self, titles=titles, values=values)


def tables_of(outdir: Path, stages: Mapping[str, object]) -> dict[str, Table]:
    """The tables that have a row, by file name. ``stages`` has the record of each that is on."""
    on = (name for name in _SHOWN if "/" not in name or stages[name.partition("/")[0]])
    found = {
        x: _table(outdir, f"{x}.tsv", _SHOWN[x])
        for x in on
        if stages["annotations"] or _SHOWN[x] is not _CATEGORIES
    }
    return {name: table for name, table in found.items() if table}


def _table(outdir: Path, file: str, titles: Mapping[str, str]) -> Table | None:
    kept, rows = [], 0
    for part in read_in_parts(outdir / file):
        if titles is BRANCHES:
            part = part[part[[*titles][2:]].fillna(0).any(axis=1)]
        kept.append(part.head(max(0, MOST_ROWS - rows))[[*titles]])
        rows += len(part)
    if not rows:
        return None
    frame = pd.concat(part for part in kept if len(part))
    values = {key: cells_of(frame[key]) for key in titles if _says_something(frame[key])}
    return Table({key: titles[key] for key in values}, values, file, rows - len(frame))


def _says_something(column: "pd.Series[Any]") -> bool:
    """Whether to show a column. One of zeros is shown only if they are results, not counts."""
    is_answer = column.name in (
        "allowed",
        "allowed_share",
        "support",
        "robinson_foulds",
        "au_p",
        "q_value",
    )
    return bool(column.notna().any() if is_answer else any(column.dropna()))


def cells_of(column: "pd.Series[Any]") -> list[Any]:
    return [None if cell != cell else cell for cell in column.tolist()]  # noqa: PLR0124 - NaN
