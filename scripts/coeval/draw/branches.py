"""The species tree with the events on each branch, and arcs for the heaviest transfers."""

from matplotlib.figure import Figure

from coeval.branches.counts import Counts
from coeval.draw.canvas import BLUE, GREY, ORANGE, PALE, PINK, RED, SKY, Canvas, Point, label
from coeval.draw.ladder import Ladder

_COLUMNS = {
    "originations": ("Origins", GREY),
    "duplications": ("Duplications", PINK),
    "transfers_in": ("Transfers in", BLUE),
    "transfers_out": ("Transfers out", SKY),
    "losses": ("Losses", ORANGE),
    "copies": ("Copies", GREY),
}
_ROW, _COLUMN, _TOP = 10.5, 58, 18
_MOST_BRANCHES, _MOST_TRANSFERS = 200, 10


def draw_branches(counts: Counts) -> Figure | None:
    tree, rows = counts.tree, counts.branches
    if tree is None or not counts.families:
        return None
    heaviest = counts.transfers[:_MOST_TRANSFERS]
    ways = [(tree.vertex_of[row["donor"]], tree.vertex_of[row["recipient"]]) for row in heaviest]
    wanted = list(range(len(tree)))
    if len(tree) > _MOST_BRANCHES:
        wanted.sort(key=lambda x: -sum(rows[x][key] for key in _COLUMNS if key != "copies"))
        wanted = [*wanted[: _MOST_BRANCHES // 3], *(x for way in ways for x in way)]
    canvas = Canvas()
    ladder = Ladder(tree, wanted, min(170, 40 + 4 * len(wanted)), _ROW, _TOP)
    left = max(ladder.draw(canvas, size=7)) + 8
    right = left + _COLUMN * len(_COLUMNS)
    stripes = [[(0.0, y), (right, y)] for y in sorted(ladder.y.values())[::2]]
    canvas.lines(stripes, PALE, _ROW, alpha=0.5, zorder=0)
    for i, (key, (title, colour)) in enumerate(_COLUMNS.items()):
        start, most = left + _COLUMN * i, max(rows[x][key] for x in ladder.y) or 1
        canvas.text(start, 2, title, 7.5)
        filled = {y: rows[x][key] for x, y in ladder.y.items() if rows[x][key]}
        bars = [[(start, y), (start + (_COLUMN - 6) * n / most, y)] for y, n in filled.items()]
        canvas.lines(bars, colour, _ROW - 2.5, alpha=0.45, zorder=1)
        canvas.numbers({(start + 2, y): _short(n) for y, n in filled.items()}, 6.5)
    for lane, (row, (donor, recipient)) in enumerate(zip(heaviest, ways, strict=True)):
        x, start, end = right + 14 + 13 * lane, ladder.y[donor], ladder.y[recipient]
        colour = RED if row["in_conflict"] * 2 > row["weight"] else BLUE
        guides: list[list[Point]] = [[(right, y), (x, y)] for y in (start, end)]
        canvas.lines(guides, GREY, 0.4, linestyles=":", zorder=1)
        width = 0.7 + 0.8 * row["weight"] / heaviest[0]["weight"]
        canvas.arrow((x, start), (x, end if end != start else end + 7), colour, width)
        canvas.marks([(x, start)], "o", colour, 4)
        canvas.text(x, 2, str(lane + 1), 7.5, ha="center")
        way = f"{label(row['donor'], 36)} to {label(row['recipient'], 36)}"
        text = f"{lane + 1}. {way}: {_short(row['weight'])}"
        canvas.text(right / 2 * (lane // 5), ladder.bottom + 30 + 11 * (lane % 5), text, 7.5)
    if heaviest:
        canvas.text(right + 11, -8, "Heaviest transfers", 7.5)
    legend = [("-", BLUE, "one of the heaviest transfers"), ("-", RED, "mostly in a conflict")]
    if len(ladder.shown) < len(tree):
        legend.append((":", GREY, f"{len(tree) - len(ladder.shown):,} quieter branches left out"))
    canvas.key(0, ladder.bottom + 12, legend if heaviest else legend[2:])
    return canvas.finish()


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{round(value, 1 if value >= 1 else 2):g}"
