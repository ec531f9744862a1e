"""All that the page needs of a run's rows, from one pass over them."""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from coeval.model.verdict import CONFLICTS
from coeval.results.rows import FAMILY_COLUMNS, TITLES
from coeval.results.run import Run
from coeval.results.store import Record

MOST_ROWS = 100_000
"""That a browser sorts and searches at once. Beyond it, each family gives its first samples."""
KINDS = (*CONFLICTS[::-1], "given_status", "recorded_status", "feasible")
"""Of result, in the order in which the page draws them."""
_LISTED = (*FAMILY_COLUMNS, "unique")
_DRAWN = (*FAMILY_COLUMNS, "batch")


class Survey:
    def __init__(self, run: Run) -> None:
        self.trees, self.verified, self.sampled = 0, 0.0, False
        self.most_samples = samples_to_list(run.roster.samples.values(), run.roster.trees.total())
        self.listed: list[tuple[object, ...]] = []
        self.candidates: dict[str, dict[str, Record]] = {kind: {} for kind in KINDS}
        """For a picture: the first listed tree of each kind in each family, with its ``index``."""
        self.blame = Blame()
        seen: dict[str, int] = defaultdict(int)
        for row in run.each_row():
            self.trees += 1
            self.verified += row["weight"] * bool(row["verified"])
            self.blame.add(row)
            if row["weight"] < 1:
                self.sampled = True
                seen[row["family"]] += 1
                if seen[row["family"]] > self.most_samples:
                    continue
            self._list(row)

    def _list(self, row: Record) -> None:
        kind = row["status"] if (column := failing(row)) == "status" else column
        if kind in self.candidates and row["family"] not in self.candidates[kind]:
            own = {key: row[key] for key in _DRAWN} | {"index": len(self.listed)}
            self.candidates[kind][row["family"]] = own
        self.listed.append(tuple(map(row.__getitem__, _LISTED)))

    def columns(self) -> dict[str, tuple[object, ...]]:
        return dict(zip(_LISTED, zip(*self.listed, strict=True), strict=True))


def samples_to_list(sizes: Iterable[int], trees: int) -> int:
    """The most that each family can give without passing ``MOST_ROWS``, and at least one."""
    sizes = sorted(sizes)
    room = MOST_ROWS - (trees - sum(sizes))
    for i, size in enumerate(sizes):
        if size * (len(sizes) - i) > room:
            return max(1, room // (len(sizes) - i))
        room -= size
    return trees


def failing(row: Record) -> str:
    """The first status that is a conflict, or else the first of all."""
    return next((column for column in TITLES if row[column] in CONFLICTS), "status")


class Blame:
    """How often each species is a suspect donor and recipient, alone or else on the given tree."""

    def __init__(self) -> None:
        self._counts: dict[str, dict[str, float]] = {
            end: defaultdict(float) for end in ("donor", "recipient")
        }

    def add(self, row: Record) -> None:
        for suspect in row["suspect_rows"]:
            if "donor" in suspect and suspect["conflict"] == row["suspect_rows"][0]["conflict"]:
                for end, count in self._counts.items():
                    for species in suspect[end]:
                        count[species] += row["weight"] / len(suspect[end])

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self._counts).fillna(0).sort_index()
