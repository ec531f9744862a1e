"""The plots of a run, from its tables."""

from collections.abc import Callable
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from coeval.phrases import number
from coeval.present.draw.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    Canvas,
    label,
    width_of,
)
from coeval.results.family_tables import STATUSES
from coeval.results.rows import TITLES

Plotter = Callable[[], Figure | None]
"""It gives None if its plot has nothing to show."""
COLOURS = dict(zip(STATUSES, (BLUE, RED, ORANGE, PINK, GREY, INK), strict=True))
ABSENT = {
    "by_transfers": "The statuses do not vary with the number of transfers.",
    "by_size": "The statuses do not vary with the size of the family.",
    "suspects": "Too few transfers are suspects.",
    "samples": "No family was sampled many times, or all have about the same feasible share.",
    "repair": "Repair moved no count by branch by 0.05 or more.",
    "repair_branches": "No history could be counted after repair.",
    "root_stability": "No root was sought, or there are too few families to drop any.",
    "genomes": "No events could be counted on one given tree.",
    "branches": "No events could be counted on one given tree.",
}
_WIDTH, _HEIGHT = 420, 250
_MOST_SPECIES = 12
_VISIBLE = 0.01
"""The least difference between two shares that a plot can show."""


def plotters(summary: pd.DataFrame, samples: pd.DataFrame, column: str) -> dict[str, Plotter]:
    """The plots of the statuses, by name. ``column`` is the status to show."""
    own = summary[summary["column"] == column]
    return {
        "statuses": partial(_statuses, summary[summary["by"] == "overall"]),
        "by_transfers": partial(_shares, own[own["by"] == "transfers"], "Transfers in the tree"),
        "by_size": partial(_shares, own[own["by"] == "genes"], "Genes in the family"),
        "samples": partial(_samples, samples, column),
    }


def placeholder(name: str) -> Figure:
    canvas = Canvas()
    canvas.text(0, 0, ABSENT[name], 10)
    return canvas.finish()


def _axes(left: float, bottom: float = 36, top: float = 26) -> tuple[Figure, Axes]:
    """Margins are in points. Fixing them spares matplotlib a second pass to measure the labels."""
    width = max(_WIDTH, left + 300)
    figure = Figure(figsize=(width / 72, _HEIGHT / 72))
    box = left / width, bottom / _HEIGHT, 1 - (left + 14) / width, 1 - (bottom + top) / _HEIGHT
    return figure, figure.add_axes(box)


def _legend(axes: Axes, columns: int = 2) -> None:
    options = {"handlelength": 1, "columnspacing": 1, "handletextpad": 0.4, "borderaxespad": 0.2}
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, fontsize=8, **options)


def _statuses(overall: pd.DataFrame) -> Figure:
    figure, axes = _axes(84)
    parts = [(c, overall[overall["column"] == c]) for c in TITLES if (overall["column"] == c).any()]
    height = 0.8 / len(parts)
    for i, (column, part) in enumerate(parts):
        places = [row - 0.4 + height * (i + 0.5) for row in range(len(part))]
        bars = axes.barh(
            places, part["families"], height, color=(BLUE, SKY, GREY)[i], label=TITLES[column]
        )
        axes.bar_label(bars, [number(count) for count in part["families"]], padding=2, size=7.5)
    axes.set_yticks(range(len(STATUSES)), STATUSES)
    axes.set(xlabel="Families", xlim=(0, overall["families"].max() * 1.15))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.invert_yaxis()
    if len(parts) > 1:
        _legend(axes, 3)
    return figure


def _shares(part: pd.DataFrame, title: str) -> Figure | None:
    shares = part.groupby("status")["share"]
    if not (shares.max() - shares.min() >= _VISIBLE).any():
        return None
    classes = list(dict.fromkeys(part["class"]))
    figure, axes = _axes(50, 48, 36)
    base = pd.Series(0.0, index=classes)
    for status, group in part.groupby("status", sort=False):
        share = group.set_index("class")["share"]
        if share.any():
            colour, name = COLOURS[str(status)], str(status)
            axes.bar(range(len(classes)), share, bottom=base, label=name, color=colour, ec="white")
            base += share
    sizes = part.groupby("class", sort=False)["families"].sum()
    names = [name.replace(" to ", "\N{EN DASH}").replace(" or more", "+") for name in classes]
    ticks = [f"{name}\n({number(round(n, 1))})" for name, n in zip(names, sizes, strict=True)]
    axes.set_xticks(range(len(classes)), ticks, size=7.5)
    spare = max(0, 4 - len(classes)) / 2
    axes.set(xlim=(-0.6 - spare, len(classes) - 0.4 + spare), ylim=(0, 1))
    axes.set(xlabel=f"{title} (number of families)", ylabel="Share of families")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _legend(axes, 3)
    return figure


def plot_suspects(counts: pd.DataFrame) -> Figure | None:
    if len(counts) < 2 or counts["donor"].sum() < 1:
        return None
    top = counts.loc[counts.sum(axis=1).sort_values(ascending=False, kind="stable").index]
    top = top.head(_MOST_SPECIES)
    names = [label(str(name), 32) for name in top.index]
    figure, axes = _axes(16 + max(width_of(name, 8) for name in names))
    for offset, end, colour in ((-0.2, "donor", ORANGE), (0.2, "recipient", BLUE)):
        axes.barh([i + offset for i in range(len(top))], top[end], 0.4, color=colour, label=end)
    axes.set_yticks(range(len(top)), names, size=8)
    axes.set(xlabel="Suspect transfers", ylim=(max(len(top), 4) - 0.4, -0.6))
    _legend(axes)
    return figure


def _samples(samples: pd.DataFrame, column: str) -> Figure | None:
    shares = samples.loc[
        samples["samples"] > 1, column.replace("status", "feasible_share")
    ].dropna()
    if shares.empty or shares.max() - shares.min() < 0.1 or len(shares) < 3:
        return None
    figure, axes = _axes(50)
    axes.hist(shares, bins=10, range=(0, 1), color=BLUE, edgecolor="white")
    axes.set(
        xlabel=f"Share of a family's samples that are feasible {TITLES[column]}", ylabel="Families"
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    return figure
