"""The samples of one family in sum. Each of their rows has its number, as ``sample``."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from statistics import fmean

from coeval.model.repair import Outcome, Repair
from coeval.model.verdict import CONFLICTS
from coeval.phrases import capital, counted, listing, number
from coeval.results.rows import TITLES
from coeval.results.store import Record

_MOST_CONFLICTS, _MOST_ROUTES = 5, 3


def verdicts_in_sum(rows: Sequence[Record]) -> list[str]:
    """The share of each status, and the commonest conflicts."""
    paragraphs = []
    for column, title in TITLES.items():
        statuses = Counter(str(row.get(column) or "not tested") for row in rows)
        if set(statuses) != {"not tested"}:
            paragraphs.append(f"{capital(title)}: {_shares(statuses)}.")
    conflicts = _conflicts(rows)
    if conflicts:
        paragraphs.append("The commonest conflicts, counting one for each sample:")
    for message, samples in conflicts[:_MOST_CONFLICTS]:
        which = listing([*map(str, samples)])
        paragraphs.append(f"- In {counted(len(samples), 'sample')} ({which}): {message}")
    if rest := conflicts[_MOST_CONFLICTS:]:
        others = counted(sum(len(samples) for _, samples in rest), "sample")
        paragraphs.append(f"- In {others}: {counted(len(rest), 'other conflict')}.")
    return paragraphs


def telling_sample(rows: Sequence[Record]) -> int:
    """The first with the commonest conflict, or else the first of all."""
    conflicts = _conflicts(rows)
    return conflicts[0][1][0] if conflicts else min(row["sample"] for row in rows)


def repairs_in_sum(repairs: Sequence[Repair]) -> list[str]:
    if not repairs:
        return []
    text = f"Repair: {_shares(Counter(str(repair.outcome) for repair in repairs))}."
    if any(repair.outcome == Outcome.REDRAWN for repair in repairs):
        text += " The redrawn are new draws, which can all have happened in the run's order."
    changed = [repair for repair in repairs if repair.outcome == Outcome.REPAIRED]
    if changed:
        cost, moved = fmean(r.cost / 1000 for r in changed), fmean(r.changed for r in changed)
        text += (
            f" On average a repair costs {number(cost)}, and changes the event or branch of "
            f"{number(moved)} {'vertex' if round(moved, 2) == 1 else 'vertices'}."
        )
    removed, added = Counter[str](), Counter[str]()
    for repair in changed:
        assert repair.history is not None
        for routes, ways in zip((removed, added), repair.rerouted(), strict=True):
            routes.update(repair.history.on.route_in_words(*way) for way in ways)
    paragraphs = [text]
    for verb, routes in (("removed", removed), ("added", added)):
        ranked = sorted(routes.items(), key=lambda item: (-item[1], item[0]))[:_MOST_ROUTES]
        if commonest := [f"{route} ({counted(count, 'sample')})" for route, count in ranked]:
            paragraphs.append(f"Transfers {verb} most often: {'; '.join(commonest)}.")
    return paragraphs


def _conflicts(rows: Sequence[Record]) -> list[tuple[str, list[int]]]:
    """The message of each conflict with the samples that have it, the commonest first."""
    samples = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["sample"]):
        if any(row.get(column) in CONFLICTS for column in TITLES):
            samples[row["message"]].append(row["sample"])
    return sorted(samples.items(), key=lambda item: -len(item[1]))


def _shares(counts: Counter[str]) -> str:
    total = counts.total()
    return ", ".join(
        f"{name} {number(100 * count / total)}% ({count:,})" for name, count in counts.most_common()
    )
