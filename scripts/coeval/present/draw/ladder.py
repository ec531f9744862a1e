"""A species tree with a row for every branch, and transfers as upright arrows beside its rows."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from coeval.model.species_tree import SpeciesTree
from coeval.present.draw.canvas import DIM, GREY, INK, PALE, Canvas, Point, label, width_of

STEM = 14


class Ladder:
    """The layout of the ``wanted`` branches and their MRCAs. Dotted lines skip others."""

    def __init__(
        self, tree: SpeciesTree, wanted: Collection[int], width: float, row: float, top: float
    ) -> None:
        self.tree, self.shown = tree, tree.with_lcas({0, *wanted})
        shown, part = self.shown, tree.induced(self.shown)
        self.parent = {shown[i]: shown[part.parent[i]] for i in range(1, len(part))}
        self.children = {x: [shown[j] for j in part.children[i]] for i, x in enumerate(shown)}
        self.y = {x: top + row * i for i, x in enumerate(self._in_order())}
        self.row, self.bottom = row, top + row * len(self.y)
        level = self._levels()
        step = (width - STEM) / max(1, *level.values())
        self.x = {x: STEM + step * level[x] for x in self.shown}

    def _in_order(self) -> list[int]:
        rows, stack = [], [(0, False)]
        while stack:
            x, is_due = stack.pop()
            if is_due or not (below := self.children[x]):
                rows.append(x)
            else:
                stack += [*((y, False) for y in below[:0:-1]), (x, True), (below[0], False)]
        return rows

    def _levels(self) -> dict[int, int]:
        """The column of each node: in the order of any dates, with the tips aligned."""
        level, time = {0: 0}, self.tree.time
        rank = {t: i for i, t in enumerate(sorted({time[x] for x in self.shown}))} if time else {}
        for x, above in self.parent.items():
            level[x] = max(level[above] + 1, rank[time[x]] if time else 0)
        last = max(level[x] + (not self.tree.is_leaf(x)) for x in self.shown)
        return {x: last if self.tree.is_leaf(x) else own for x, own in level.items()}

    def span(self, x: int) -> tuple[float, float]:
        """Where a branch starts and ends."""
        return self.x[self.parent[x]] if x else 0, self.x[x]

    def stripe(self, canvas: Canvas, right: float) -> None:
        """Shades every other row, to lead the eye to what stands beside the tree."""
        stripes = [[(0.0, y), (right, y)] for y in sorted(self.y.values())[::2]]
        canvas.lines(stripes, PALE, self.row, alpha=0.5, zorder=0)

    def draw(
        self,
        canvas: Canvas,
        bold: Collection[int] = (),
        size: float = 7.5,
        aside: bool = False,
        gap: float = 4,
    ) -> list[float]:
        """Draws the tree, and returns where each name ends. ``aside`` puts them in a column."""
        column = max(self.x.values()) + 10
        whole = [[(0.0, self.y[0]), (self.x[0], self.y[0])]]
        skipping: list[list[Point]] = []
        for x, above in self.parent.items():
            corner = self.x[above], self.y[x]
            stem = [(self.x[above], self.y[above]), corner]
            (whole if self.tree.parent[x] == above else skipping).append(stem)
            whole.append([corner, (self.x[x], self.y[x])])
        canvas.lines(whole, GREY, 1, zorder=2)
        canvas.lines(skipping, GREY, 1, linestyles=":", zorder=2)
        thick = [[(end, self.y[x]) for end in self.span(x)] for x in bold]
        canvas.lines(thick, INK, 2.2, zorder=3)
        return [
            canvas.text(
                column if aside else self.x[x] + gap,
                self.y[x],
                label(self.tree.name[x], 36),
                size,
                color=INK if self.tree.is_leaf(x) or x in bold else DIM,
                weight="bold" if x in bold else "normal",
            )
            for x in self.shown
        ]


class Lane(NamedTuple):
    """The arrow of one route."""

    donor: float
    recipient: float
    """The heights of the two rows."""
    heading: str
    colour: str
    strength: float
    """From 0 to 1."""


def draw_lanes(
    canvas: Canvas, left: float, title: str, lanes: Sequence[Lane], rows_end: float | None = None
) -> None:
    """Arrows from ``left`` on. The headings stand at height 2, and the title above them."""
    if not lanes:
        return
    step = max(13, *(width_of(lane.heading, 7.5) + 4 for lane in lanes))
    guides: list[list[Point]] = []
    for number, lane in enumerate(lanes, 1):
        x = left + step * number
        guides += [[(rows_end or left, y), (x, y)] for y in (lane.donor, lane.recipient)]
        canvas.arrow((x, lane.donor), (x, lane.recipient), lane.colour, 0.7 + 0.8 * lane.strength)
        canvas.marks([(x, lane.donor)], "o", lane.colour, 4)
        canvas.text(x, 2, lane.heading, 7.5, ha="center")
    canvas.lines(guides, GREY, 0.4, linestyles=":", zorder=1)
    canvas.text(left + step / 2 + 2, -9, title, 7.5)
