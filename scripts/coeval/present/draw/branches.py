"""The species tree with the events on each branch, and arrows for the heaviest transfers."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.analysis.branches import Counts
from coeval.present.draw.canvas import BLUE, GREEN, GREY, ORANGE, PINK, RED, SKY, Canvas, short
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
        legend.append((":", GREY, f"{len(tree) - len(ladder.shown):,} quieter branches left out"))
    canvas.key(0, ladder.bottom + 12, legend)
    source = [f"Above an arrow stands its number of transfers, from {table}."] if lanes else []
    canvas.notes([*source, *notes])
    return canvas.finish({tree.name[x]: y for x, y in ladder.y.items()}, _ROW)
