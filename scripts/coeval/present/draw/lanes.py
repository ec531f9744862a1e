"""Transfers as upright arrows beside the rows of a ladder, where they cross no name."""

from collections.abc import Sequence
from typing import NamedTuple

from coeval.present.draw.canvas import GREY, Canvas, Point, width_of


class Lane(NamedTuple):
    donor: float
    recipient: float
    """The heights of the two rows."""
    heading: str
    colour: str
    strength: float
    """From 0 to 1."""


def draw_lanes(canvas: Canvas, left: float, title: str, lanes: Sequence[Lane]) -> None:
    """The rows end at ``left``. The headings stand at height 2, and the title above them."""
    if not lanes:
        return
    step = max(13, *(width_of(lane.heading, 7.5) + 4 for lane in lanes))
    guides: list[list[Point]] = []
    for number, lane in enumerate(lanes, 1):
        x = left + step * number
        guides += [[(left, y), (x, y)] for y in (lane.donor, lane.recipient)]
        canvas.arrow((x, lane.donor), (x, lane.recipient), lane.colour, 0.7 + 0.8 * lane.strength)
        canvas.marks([(x, lane.donor)], "o", lane.colour, 4)
        canvas.text(x, 2, lane.heading, 7.5, ha="center")
    canvas.lines(guides, GREY, 0.4, linestyles=":", zorder=1)
    canvas.text(left + step / 2 + 2, -9, title, 7.5)
