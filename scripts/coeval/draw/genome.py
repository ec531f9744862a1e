"""A species tree by rank, with the range of ranks that each speciation could have."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from coeval.draw.canvas import GREY, INK, SKY, Canvas, Point, label
from coeval.model.species_tree import SpeciesTree

_LABELLED = 300


def draw_dating(record: Mapping[str, Any]) -> Figure:
    tree = SpeciesTree(**record["tree"])
    ranks = {
        row["vertex"]: {
            "rank": rank,
            "earliest": row["low"],
            "latest": row["high"],
            "arbitrary": "",
        }
        for rank, row in enumerate(record["ranks"], 1)
    }
    return draw_genome(tree, ranks, "95% interval of the rank")


def draw_genome(
    tree: SpeciesTree,
    ranks: Mapping[str, Mapping[str, Any]],
    meaning: str = "ranks that the kept families allow",
) -> Figure:
    """``ranks`` has the row of genome/ranks.tsv for each inner vertex."""
    canvas, count = Canvas(), len(tree.leaf_of)
    labelled = count <= _LABELLED
    row, column = 14 if labelled else 1500 / count, min(40, 620 / count)
    y: dict[int, float] = {x: 4 + row * i for i, x in enumerate(tree.leaf_of.values())}
    rank = dict.fromkeys(y, count)
    bars = []
    for x in reversed(range(len(tree))):
        if below := tree.children[x]:
            about = ranks[tree.name[x]]
            y[x], rank[x] = (y[below[0]] + y[below[-1]]) / 2, int(about["rank"])
            ends = (column * (int(about[end]) - 1) for end in ("earliest", "latest"))
            bars.append([(end + pad, y[x]) for end, pad in zip(ends, (-2, 2), strict=True)])
    at = {x: (column * (rank[x] - 1), y[x]) for x in y}

    firm: list[list[Point]] = []
    arbitrary: list[list[Point]] = []
    for x in range(1, len(tree)):
        above = at[tree.parent[x]]
        loose = not tree.is_leaf(x) and ranks[tree.name[x]]["arbitrary"] == "true"
        (arbitrary if loose else firm).append([above, (above[0], y[x]), at[x]])
    canvas.lines(bars, SKY, min(3.5, row * 0.4), alpha=0.75, zorder=1)
    canvas.lines(firm, INK, 1 if labelled else 0.3, zorder=2)
    canvas.lines(arbitrary, GREY, 1 if labelled else 0.3, linestyles="--", zorder=2)
    if labelled:
        canvas.marks([at[x] for x in at if not tree.is_leaf(x)], "o", INK, 3)
        for name, x in tree.leaf_of.items():
            canvas.text(at[x][0] + 4, y[x], label(name))

    base, end = 4 + row * count + 4, column * (count - 1)
    ticks = range(1, count, -(-count // 26) if count > 1 else 1)
    canvas.lines([[(0, base), (end, base)]], GREY, 0.8)
    canvas.lines(
        [[(column * (t - 1), base), (column * (t - 1), base + 3)] for t in ticks], GREY, 0.8
    )
    for tick in ticks:
        canvas.text(column * (tick - 1), base + 10, str(tick), 7, ha="center")
    canvas.text(0, base + 24, "Rank of speciation (1 is the oldest)")
    key = [("-", SKY, meaning)]
    canvas.key(0, base + 40, key + [("--", GREY, "arbitrary clade")] * bool(arbitrary))
    return canvas.finish()
