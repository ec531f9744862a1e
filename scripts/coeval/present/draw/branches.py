"""The species tree with the events on each branch, and arrows for the main transfer routes."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.analysis.branches import Counts
from coeval.present.draw.canvas import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    Canvas,
    short,
    width_of,
)
from coeval.present.draw.ladder import Ladder, Lane, draw_lanes

_COLUMNS = {
    "originations": ("Origins", GREY),
    "duplications": ("Duplications", PINK),
    "transfers_in": ("Transfers in", BLUE),
    "transfers_out": ("Transfers out", SKY),
    "losses": ("Losses", ORANGE),
    "copies": ("Copies", GREY),
}
_ROW, _COLUMN, _TOP = 10.5, 58, 18
_MOST_BRANCHES = 200


def draw_branches(
    counts: Counts, table: str = "transfers.tsv", notes: Sequence[str] = ()
) -> Figure | None:
    """The events by branch, if any were counted, with an arrow for each route of ``table``."""
    if not counts.families or counts.tree is None:
        return None
    tree, heaviest = counts.tree, counts.transfers
    rows = [row._asdict() for row in counts.branches]
    ways = [(tree.vertex_of[row.donor], tree.vertex_of[row.recipient]) for row in heaviest]
    wanted = list(range(len(tree)))
    if len(tree) > _MOST_BRANCHES:
        wanted.sort(key=lambda x: -sum(rows[x][key] for key in _COLUMNS if key != "copies"))
        wanted = [*wanted[: _MOST_BRANCHES // 3], *(x for way in ways for x in way)]
    canvas, columns = Canvas(), _COLUMNS
    if not any(row["transfers_in"] for row in rows):
        columns = {key: own for key, own in _COLUMNS.items() if not key.startswith("transfers")}
    ladder = Ladder(tree, wanted, min(170, 40 + 4 * len(wanted)), _ROW, _TOP)
    left = max(ladder.draw(canvas, size=7)) + 8
    right = left + _COLUMN * len(columns)
    ladder.stripe(canvas, right)
    for i, (key, (title, colour)) in enumerate(columns.items()):
        start, most = left + _COLUMN * i, max(rows[x][key] for x in ladder.y) or 1
        canvas.text(start, 2, title, 7.5)
        filled = {y: rows[x][key] for x, y in ladder.y.items() if rows[x][key]}
        bars = [[(start, y), (start + (_COLUMN - 6) * n / most, y)] for y, n in filled.items()]
        canvas.lines(bars, colour, _ROW - 2.5, alpha=0.45, zorder=1)
        canvas.numbers({(start + 2, y): short(n) for y, n in filled.items()}, 7)
    lanes = [
        Lane(
            ladder.y[donor],
            ladder.y[recipient],
            short(row.weight),
            RED
            if row.in_conflict * 2 > row.weight
            else GREEN
            if row.is_highway
            else GREY
            if row.to_descendant
            else BLUE,
            row.weight / max(route.weight for route in heaviest),
        )
        for row, (donor, recipient) in zip(heaviest, ways, strict=True)
    ]
    apart = sum(not row.to_descendant for row in heaviest)
    draw_lanes(canvas, right, "Main routes", lanes[:apart])
    draw_lanes(canvas, canvas.right + 10, "To descendants", lanes[apart:], right)
    meanings = {
        GREEN: "highway",
        BLUE: "other route",
        GREY: "to a descendant",
        RED: "mostly in a conflict",
    }
    legend = [("-", x, meanings[x]) for x in meanings if any(lane.colour == x for lane in lanes)]
    if len(ladder.shown) < len(tree):
        legend.append(
            (":", GREY, f"{len(tree) - len(ladder.shown):,} branches with fewer events left out")
        )
    canvas.key(0, ladder.bottom + 12, legend)
    source = [f"Above an arrow stands its number of transfers, from {table}."] if lanes else []
    canvas.notes([*source, *notes])
    return canvas.finish()


def draw_genomes(counts: Counts, notes: Sequence[str]) -> Figure | None:
    """The main figure: each ancestor's genome size, and the gains and losses on its branch."""
    if not counts.families or (tree := counts.tree) is None:
        return None
    size = [row.copies for row in counts.branches]
    gains = [row.originations + row.transfers_in for row in counts.branches]
    losses = [row.losses for row in counts.branches]
    wanted = sorted(range(len(tree)), key=lambda x: -tree.clade_sizes[x])[: 3 * _MOST_BRANCHES]
    canvas = Canvas()
    ladder = Ladder(tree, wanted, min(280, 90 + 4 * len(wanted)), _ROW + 1.5, _TOP)
    left = max(ladder.draw(canvas, gap=10)) + 12
    axis, right = left + 150, left + 260
    ladder.stripe(canvas, right)
    diameter = {x: 13 * (size[x] / (max(size) or 1)) ** 0.5 for x in ladder.shown}
    canvas.discs({(ladder.x[x], ladder.y[x]): own for x, own in diameter.items()}, SKY)
    canvas.text(left, 2, "Genes", 7.5)
    canvas.numbers({(left, y): f"{size[x]:,.0f}" for x, y in ladder.y.items()}, 7)
    # The families of the root all count as its gains, which would dwarf every other bar.
    rows = {x: y for x, y in ladder.y.items() if x}
    scale = 76 / (max(max(gains[x], losses[x]) for x in rows) or 1) if rows else 0
    for values, sign, title, colour in ((losses, -1, "Losses", ORANGE), (gains, 1, "Gains", BLUE)):
        ends = {x: axis + sign * scale * values[x] for x in rows}
        canvas.lines(
            [[(axis, y), (ends[x], y)] for x, y in rows.items()], colour, _ROW - 2, zorder=1
        )
        canvas.text(axis + 4 * sign, 2, title, 7.5, ha="left" if sign > 0 else "right")
        texts = {x: f"{values[x]:,.0f}" for x in rows}
        shift = {x: 3 if sign > 0 else -3 - width_of(text, 7) for x, text in texts.items()}
        canvas.numbers({(ends[x] + shift[x], y): texts[x] for x, y in rows.items()}, 7)
    legend = (
        "A disc's area is the number of genes at the end of the branch. A gain is an origin or an "
        "arriving transfer; duplications are not shown. Branch lengths are not to scale."
    )
    left_out = len(tree) - len(ladder.shown)
    rest = [f"The {left_out:,} smallest clades are left out; see branches.tsv."] if left_out else []
    canvas.bottom += 8
    canvas.notes([" ".join([legend, *notes, *rest])])
    return canvas.finish()
