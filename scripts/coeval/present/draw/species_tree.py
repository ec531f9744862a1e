"""The run's species tree, with the support of each split and the runners-up for its root."""

from collections.abc import Sequence
from typing import TypeVar

from matplotlib.figure import Figure

from coeval.analysis.species_tree.findings import Estimate, RootRow, SplitRow
from coeval.model.species_tree import SpeciesTree
from coeval.present.draw.canvas import BLUE, GREY, INK, RED, Canvas
from coeval.present.draw.ladder import Ladder
from coeval.present.words.species_tree import SURE
from coeval.results.records import SpeciesRecord

R = TypeVar("R", SplitRow, RootRow)
_ROW, _MOST_BRANCHES, _RUNNERS_UP = 10, 400, 3


def draw_species_tree(record: SpeciesRecord) -> Figure:
    """The tree of the record of ``species``. A given tree has no splits and no roots there."""
    tree = record.run_tree.binary("reconcile")
    estimate = record.estimate or Estimate(tree)
    splits = _by_branch(tree, estimate.splits)
    support = {
        x: row.support
        for x, (_, row) in splits.items()
        if row.support is not None and not tree.is_leaf(x)
    }
    roots = _by_branch(tree, estimate.roots)
    others = sorted((x for x in roots if tree.parent[x]), key=lambda x: roots[x][0])[:_RUNNERS_UP]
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
            text = _root_in_words(*marked[x], is_chosen=not x)
            canvas.text(end + 7, ladder.y[x], text, 7.5, color=BLUE, weight="bold")
    canvas.marks([(sum(ladder.span(x)) / 2, ladder.y[x]) for x in others], "D", BLUE, 5)
    key = [("D", BLUE, "another place for the root")] * bool(others)
    if left_out := len(tree) - len(ladder.shown):
        key.append((":", GREY, f"{left_out:,} branches left out"))
    canvas.key(0, ladder.bottom + 8, key)
    notes = [f"After a branch's name stands the support of its split, in red below {SURE}."]
    canvas.notes([*notes * bool(support), "Branch lengths are not to scale."])
    return canvas.finish()


def _by_branch(tree: SpeciesTree, rows: Sequence[R]) -> dict[int, tuple[int, R]]:
    """The row, with its number from 1, that has the species on either side of each branch."""
    bit = {name: 1 << i for i, name in enumerate(tree.leaf_of)}
    masks, found = tree.clade_masks(bit), {}
    for number, row in enumerate(rows, 1):
        side = sum(bit[name] for name in row.species)
        found[side] = found[masks[0] ^ side] = number, row
    return {x: found[mask] for x, mask in enumerate(masks) if x and mask in found}


def _root_in_words(rank: int, row: RootRow, is_chosen: bool) -> str:
    what = "the root" if is_chosen else f"root {rank}"
    return what if row.support is None else f"{what}: support {row.support:.2f}"
