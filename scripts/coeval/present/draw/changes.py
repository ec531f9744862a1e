"""Figures of one repair on the species tree, and of all repairs of a run."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coeval.analysis.branches import BranchRow
from coeval.errors import InputError
from coeval.model.repair import Repaired
from coeval.present.draw.canvas import BLUE, GREY, ORANGE, PINK, RED, label, width_of
from coeval.present.draw.chain import Arrow, draw_arrows
from coeval.present.draw.history import draw_history
from coeval.present.words.story import repair_paragraphs
from coeval.results.records import RepairRecord

MOVED = {"transfers_in": "transfers in", "duplications": "duplications", "losses": "losses"}
_MOST_KEPT, _MOST_LINES, _MOST_BRANCHES = 8, 12, 10


def draw_repair(name: str, found: Repaired) -> Figure:
    """The transfers that a repair changed, or the whole history if it changed nothing."""
    repair = found.repair
    assert repair.history is not None
    title = f"{name}: {repair.outcome}"
    if not repair.changes:
        with suppress(InputError):  # if the history is too large, only its transfers are drawn
            return draw_history(repair.history, found.transfers, title)
    removed, added = repair.rerouted()
    kept = Counter(repair.history.routes().values()) - added
    groups = [(removed, "--", RED, "transfer removed"), (added, "-", BLUE, "transfer added")]
    if len(kept) <= _MOST_KEPT or not repair.changes:
        groups.append((kept, "-", GREY, "transfer kept"))
    arrows = [Arrow(*way, colour, dash) for ways, dash, colour, _ in groups for way in ways]
    marked = [change.branch for change in repair.changes if change.part == "vertex"]
    key = [(dash, colour, meaning) for ways, dash, colour, meaning in groups if ways]
    if marked:
        key.append(("D", BLUE, "branch that an event moved to"))
    story = repair_paragraphs(found, _MOST_LINES)
    return draw_arrows(repair.history.on, arrows, key, title, story, marked)


def draw_repairs(record: RepairRecord, before: Sequence[BranchRow]) -> Figure | None:
    """How far repair moved the counts by branch. ``before`` has the rows of branches.tsv."""
    old = {row.branch: row._asdict() for row in before}
    shifts = {
        row.branch: [getattr(row, key) - old.get(row.branch, {}).get(key, 0) for key in MOVED]
        for row in record.events.branches
    }
    moved_most = sorted(shifts, key=lambda name: -sum(map(abs, shifts[name])))[:_MOST_BRANCHES]
    if not (names := [name for name in moved_most if max(map(abs, shifts[name])) >= 0.05]):
        return None
    labels = [label(name, 24) for name in names]
    if len(set(labels)) < len(labels):
        labels = [*map(label, names)]
    gap = 30 + max(width_of(text, 8) for text in labels)
    left = 350 if len(record.sizes) > 1 else 0  # one bar would say nothing
    figure = Figure(figsize=((width := left + gap + 330) / 72, 250 / 72))
    if left:
        _sizes(figure.add_axes((50 / width, 0.15, 300 / width, 0.74)), record.sizes)
    moved = figure.add_axes(((left + gap) / width, 0.15, 315 / width, 0.74))
    for i, (word, colour) in enumerate(zip(MOVED.values(), (BLUE, PINK, ORANGE), strict=True)):
        places = [row + 0.27 * (i - 1) for row in range(len(names))]
        moved.barh(places, [shifts[name][i] for name in names], 0.27, color=colour, label=word)
    moved.axvline(0, color=GREY, linewidth=0.6)
    moved.set_yticks(range(len(names)), labels, size=8)
    moved.set(
        xlabel="After minus before, on the most changed branches", ylim=(len(names) - 0.4, -0.6)
    )
    moved.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=8, borderaxespad=0.2)
    return figure


def _sizes(axes: Axes, sizes: Sequence[tuple[int, float]]) -> None:
    changed, histories = zip(*sizes, strict=True)
    step = max(changed) // 30 + 1
    edges = [edge - 0.5 for edge in range(0, max(4, *changed) + step + 1, step)]
    axes.hist(changed, edges, weights=histories, color=BLUE, edgecolor="white")
    axes.set(xlabel="Nodes with another event or branch", ylabel="Repaired histories")
    axes.locator_params(integer=True)
