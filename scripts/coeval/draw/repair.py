"""One repair on the species tree, and the repairs of a run in sum."""

from collections import Counter
from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.draw.canvas import BLUE, GREY, ORANGE, PINK, RED, label, width_of
from coeval.draw.chain import Arrow, draw_arrows
from coeval.explain.repair import repair_paragraphs
from coeval.model.placement import journeys
from coeval.repair.stored import Repaired
from coeval.results.store import Record

MOVED = {"transfers_in": "transfers in", "duplications": "duplications", "losses": "losses"}
_MOST_KEPT, _MOST_LINES, _MOST_BRANCHES = 8, 12, 10


def draw_repair(name: str, found: Repaired) -> Figure:
    repair = found.repair
    assert repair.tree is not None and repair.places is not None
    old = Counter(way for change in repair.changes for way in change.old_transfers)
    new = Counter(way for change in repair.changes for way in change.new_transfers)
    kept = Counter(journeys(repair.tree, repair.places).values()) - (new - old)
    groups = [
        (old - new, "\N{MINUS SIGN}", RED, "transfer removed"),
        (new - old, "+", BLUE, "transfer added"),
    ]
    if len(kept) <= _MOST_KEPT or not repair.changes:
        groups.append((kept, "=", GREY, "transfer kept"))
    arrows: list[Arrow] = [(*way, sign, colour) for ways, sign, colour, _ in groups for way in ways]
    marked = [change.branch for change in repair.changes if change.part == "vertex"]
    key = [("-", colour, meaning) for ways, _, colour, meaning in groups if ways]
    key += [("D", BLUE, "branch that an event moved to")] * bool(marked)
    sample = f", sample {found.family.position}" * found.family.naming.sampled
    story = repair_paragraphs(found, _MOST_LINES)
    return draw_arrows(found.order, arrows, key, f"{name}{sample}: {repair.outcome}", story, marked)


def draw_repairs(record: Record, before: Sequence[Record]) -> Figure | None:
    """``before`` has the rows of branches.tsv."""
    if not record["sizes"]:
        return None
    old = {row["branch"]: row for row in before}
    shifts = {
        label(row["branch"], 24): [
            row[key] - old.get(row["branch"], {}).get(key, 0) for key in MOVED
        ]
        for row in record["branches"]
    }
    names = sorted(shifts, key=lambda name: -sum(map(abs, shifts[name])))[:_MOST_BRANCHES]
    gap = 30 + max(width_of(name, 8) for name in names)
    figure = Figure(figsize=((width := 680 + gap) / 72, 250 / 72))
    sizes = figure.add_axes((50 / width, 0.15, 300 / width, 0.74))
    changed, weights = zip(*record["sizes"], strict=True)
    step = max(changed) // 30 + 1
    edges = [edge - 0.5 for edge in range(0, max(4, *changed) + step + 1, step)]
    sizes.hist(changed, edges, weights=weights, color=BLUE, edgecolor="white")
    sizes.set(xlabel="Vertices with another event or branch", ylabel="Repaired families")
    sizes.locator_params(axis="x", integer=True)
    moved = figure.add_axes(((350 + gap) / width, 0.15, 315 / width, 0.74))
    for i, (word, colour) in enumerate(zip(MOVED.values(), (BLUE, PINK, ORANGE), strict=True)):
        places = [row + 0.27 * (i - 1) for row in range(len(names))]
        moved.barh(places, [shifts[name][i] for name in names], 0.27, color=colour, label=word)
    moved.axvline(0, color=GREY, linewidth=0.6)
    moved.set_yticks(range(len(names)), names, size=8)
    moved.set(
        xlabel="After less before, where the counts moved most", ylim=(len(names) - 0.4, -0.6)
    )
    moved.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize=8, borderaxespad=0.2)
    return figure
