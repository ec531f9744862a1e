"""The run's species tree, with the support of each split and the runners-up for its root."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from coeval.analysis.species_tree.findings import SURE, Estimate, RootRow, SplitRow
from coeval.model.species_tree import SpeciesTree
from coeval.present.draw.canvas import BLUE, FAMILY_COLOURS, GREY, INK, RED, Canvas, label
from coeval.present.draw.ladder import Ladder
from coeval.results.records import SpeciesRecord

R = TypeVar("R", SplitRow, RootRow)
_ROW, _MOST_BRANCHES, _RUNNERS_UP = 10, 400, 3


def draw_species_tree(record: SpeciesRecord, labels: Mapping[str, str]) -> Figure:
    """The tree of the record of ``species``. A given tree has no splits and no roots there."""
    tree = record.run_tree.binary("reconcile").labelled(labels)
    estimate = record.estimate or Estimate(tree)
    splits = _by_branch(tree, estimate.splits)
    support = {
        x: row.support
        for x, (_, row) in splits.items()
        if row.support is not None and not tree.is_leaf(x)
    }
    roots = _by_branch(tree, estimate.roots)
    others = sorted((x for x in roots if tree.parent[x]), key=lambda x: roots[x][0])[:_RUNNERS_UP]
    if (rooting := estimate.rooting) is not None:  # what another line of evidence would choose
        choices = rooting.events, rooting.spanning, rooting.clock
        others += [
            x for x in roots if tree.parent[x] and x not in others and roots[x][1] in choices
        ]
    marked = {x: roots[x] for x in others}
    if chosen := [x for x in roots if not tree.parent[x]]:
        marked[0] = roots[chosen[0]]
    wanted = list(range(len(tree)))
    if len(tree) > _MOST_BRANCHES:
        wanted.sort(key=lambda x: (support.get(x, 1) >= SURE, -tree.clade_sizes[x]))
        wanted = [*wanted[: _MOST_BRANCHES // 2], *marked]

    canvas = Canvas()
    ladder = Ladder(tree, wanted, min(340, 120 + 4 * len(wanted)), _ROW, 0)
    for x, end in zip(ladder.shown, ladder.draw(canvas), strict=True):
        if x in support:
            colour = INK if support[x] >= SURE else RED
            end = canvas.text(end + 5, ladder.y[x], f"{support[x]:.2f}", 7.5, color=colour)
        if x in marked:
            text = _root_in_words(*marked[x], estimate, is_taken=not x)
            canvas.text(end + 7, ladder.y[x], text, 7.5, color=BLUE, weight="bold")
    canvas.marks([(sum(ladder.span(x)) / 2, ladder.y[x]) for x in others], "D", BLUE, 5)
    key = [("D", BLUE, "another place for the root")] if others else []
    if left_out := len(tree) - len(ladder.shown):
        key.append((":", GREY, f"{left_out:,} branches left out"))
    canvas.key(0, ladder.bottom + 8, key)
    notes = [f"After a branch's name stands the support of its split, in red below {SURE}."]
    canvas.notes([*(notes if support else []), "Branch lengths are not to scale."])
    return canvas.finish()


def _by_branch(tree: SpeciesTree, rows: Sequence[R]) -> dict[int, tuple[int, R]]:
    """The row, with its number from 1, that has the species on either side of each branch."""
    bit = {name: 1 << i for i, name in enumerate(tree.leaf_of)}
    masks, found = tree.clade_masks(bit), {}
    for number, row in enumerate(rows, 1):
        side = sum(bit[name] for name in row.species)
        found[side] = found[masks[0] ^ side] = number, row
    return {x: found[mask] for x, mask in enumerate(masks) if x and mask in found}


def _root_in_words(rank: int, row: RootRow, estimate: Estimate, is_taken: bool) -> str:
    text = f"the root ({estimate.root_status})" if is_taken else f"root {rank}"
    if row.support is not None:
        text += f": support {row.support:.2f}"
    if (rooting := estimate.rooting) and row == rooting.clock:
        text += "; the clock's choice"
    if rooting and row == rooting.spanning != rooting.events:
        text += "; the spanning families' choice"
    return text


def plot_root_stability(record: SpeciesRecord) -> Figure | None:
    """The support of the best roots as the most extreme families are dropped."""
    if not (rows := record.estimate.stability if record.estimate else []):
        return None
    figure = Figure(figsize=(8.4, 2.9))
    panels = figure.subplots(1, 2, sharey=True)
    figure.subplots_adjust(left=0.08, right=0.76, bottom=0.17, top=0.9, wspace=0.14)
    titles = {"size": "Largest families first", "duplications": "Most duplicated families first"}
    branches = [*dict.fromkeys(row.branch for row in rows)]
    for axes, (measure, title) in zip(panels, titles.items(), strict=True):
        for branch, colour in zip(branches, FAMILY_COLOURS, strict=False):
            own = [row for row in rows if (row.dropped_by, row.branch) == (measure, branch)]
            dropped = [1 - row.families / own[0].families for row in own]
            support = [float("nan") if row.support is None else row.support for row in own]
            axes.plot(dropped, support, "o-", color=colour, ms=3, clip_on=False)
        axes.set(xlabel="Families dropped", xlim=(0, 0.5), ylim=(0, 1))
        axes.set_title(title, size=9)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    panels[0].set_ylabel("Support of the root")
    names = [label(branch, 20) for branch in branches]
    panels[1].legend(
        panels[1].lines, names, title="Root on", loc="upper left", bbox_to_anchor=(1.03, 1)
    )
    return figure
