"""The families behind each branch and each route, from the tables of ``by_family``."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from coeval.present.page.tables import Table, cells_of
from coeval.results.frames import read_in_parts
from coeval.results.store import Record

MOST_ROWS = 100_000
"""In all lists of one kind. Beyond it, each list has its heaviest families."""
LEAST = 0.5
"""From this mean over its samples on, a family counts as had, gained or lost."""
_KINDS = {"had": "presence", "gained": "gains", "lost": "losses"}
_OF_BRANCH = [
    "family",
    "presence",
    "copies",
    "originations",
    "transfers_in",
    "duplications",
    "losses",
]


def branch_lists(folder: Path, table: Table) -> list[Record]:
    """For each row of the table, the families that it ``had``, ``gained`` and ``lost``."""
    branches = table.values["branch"]
    lists = {kind: _Lists(["branch"], weight, len(branches)) for kind, weight in _KINDS.items()}
    for part in read_in_parts(folder / "family_branches.tsv"):
        part = part.assign(gains=part["originations"] + part["transfers_in"])
        for kind, weight in _KINDS.items():
            lists[kind].add(part[part[weight] >= LEAST])
    found = {kind: own.of(zip(branches), _OF_BRANCH) for kind, own in lists.items()}
    return [dict(zip(found, three, strict=True)) for three in zip(*found.values(), strict=True)]


def route_lists(folder: Path, table: Table) -> list[Record]:
    """For each row of the table, the families with such a transfer."""
    routes = [*zip(table.values["donor"], table.values["recipient"], strict=True)]
    lists = _Lists(["donor", "recipient"], "weight", len(routes))
    for part in read_in_parts(folder / "family_transfers.tsv"):
        lists.add(part)
    return lists.of(routes, ["family", "weight"])


class _Lists:
    """Keeps the heaviest rows for each value of the ``keys``, and counts all."""

    def __init__(self, keys: list[str], weight: str, lists: int) -> None:
        self._keys, self._weight, self._most = keys, weight, max(10, MOST_ROWS // lists)
        self._kept, self._total = pd.DataFrame(), Counter[Any]()

    def add(self, part: pd.DataFrame) -> None:
        self._total.update(zip(*(part[key] for key in self._keys), strict=True))
        rows = pd.concat([self._kept, part]) if len(self._kept) else part
        self._kept = rows.sort_values(self._weight, ascending=False, kind="stable")
        if len(rows) > MOST_ROWS:
            self._kept = self._kept.groupby(self._keys, sort=False).head(self._most)

    def of(self, wanted: Iterable[tuple[str, ...]], columns: list[str]) -> list[Record]:
        rows: dict[tuple[str, ...], list[int]] = {key: [] for key in wanted}
        for i, key in enumerate(zip(*(self._kept[name] for name in self._keys), strict=True)):
            if key in rows:
                rows[key].append(i)
        cells = {column: cells_of(self._kept[column]) for column in columns}
        return [
            {
                "values": {column: [every[i] for i in own] for column, every in cells.items()},
                "left_out": self._total[key] - len(own),
            }
            for key, own in rows.items()
        ]
