"""A species tree by rank, with the range of ranks that each speciation could have."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.model.species_tree import SpeciesTree
from coeval.phrases import counted
from coeval.present.draw.canvas import DIM, GREY, INK, SKY, Canvas, Point, label
from coeval.present.draw.ladder import Ladder
from coeval.results.records import RankRange

_MOST_SPECIATIONS, _MOST_TICKS = 300, 20
_ROW, _TOP, _WIDTH = 9, 34, 440


def draw_ranks(tree: SpeciesTree, ranges: Sequence[RankRange], meaning: str) -> Figure:
    """A ranked tree, with the range of each speciation from the oldest."""
    assert tree.time is not None
    ranks = dict(zip(tree.speciations, ranges, strict=True))
    left_out = max(0, len(ranks) - _MOST_SPECIATIONS)
    wanted = tree.speciations[:_MOST_SPECIATIONS] if left_out else range(len(tree))
    canvas, ladder = Canvas(), Ladder(tree, wanted, _WIDTH, _ROW + bool(left_out), _TOP)
    last = max((ranks[x].high for x in ladder.shown if x in ranks), default=1)
    column = min(40, _WIDTH / last)
    at = {x: (column * (tree.time[x] - 1), y) for x, y in ladder.y.items()}

    firm: list[list[Point]] = []
    arbitrary: list[list[Point]] = []
    for x, above in ladder.parent.items():
        loose = x in ranks and ranks[x].arbitrary
        (arbitrary if loose else firm).append([at[above], (at[above][0], at[x][1]), at[x]])
    bars = []
    for x, (right, y) in at.items():
        if x not in ranks:
            canvas.text(right + 4, y, label(tree.name[x]), 7.5)
            continue
        low, high = ranks[x].low, ranks[x].high
        bars.append([(column * (low - 1) - 3, y), (column * (high - 1) + 3, y)])
        start = max(right, column * (high - 1)) + 6
        end = canvas.text(start, y, label(tree.name[x], 36), 7, weight="bold")
        canvas.text(end + 4, y, f"({low} to {high})" if low < high else f"({low})", 7, color=DIM)
    canvas.lines(bars, SKY, 5, alpha=0.75, zorder=1)
    canvas.lines(firm, INK, 0.8, zorder=2)
    canvas.lines(arbitrary, GREY, 0.8, linestyles="--", zorder=2)
    canvas.marks([at[x] for x in at if x in ranks], "o", INK, 3)

    canvas.text(0, 0, "Rank of speciation (1 is the oldest)")
    _axis(canvas, _TOP - 10, -1, last, column)
    _axis(canvas, ladder.bottom + 1, 1, last, column)
    key = [("-", SKY, meaning)]
    if arbitrary:
        key.append(("--", GREY, "arbitrary clade"))
    canvas.key(0, ladder.bottom + 28, key)
    rest = f"Not drawn: the species, and {counted(left_out, 'younger speciation')}; see ranks.tsv."
    canvas.notes([rest] if left_out else [])
    return canvas.finish()


def _axis(canvas: Canvas, y: float, outwards: int, last: int, column: float) -> None:
    step = next(n for n in (1, 2, 5, 10, 20, 50, last // 10) if last <= n * _MOST_TICKS)
    ticks = {rank: column * (rank - 1) for rank in (1, *range(step, last + 1, step))}
    if step > 1 and column * (step - 1) < 12:
        del ticks[step]
    marks = [[(x, y), (x, y + 3 * outwards)] for x in ticks.values()]
    canvas.lines([[(0, y), (column * (last - 1), y)], *marks], GREY, 0.8)
    for rank, x in ticks.items():
        canvas.text(x, y + 9 * outwards, str(rank), 7, ha="center")
