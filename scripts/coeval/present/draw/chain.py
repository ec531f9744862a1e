"""The transfers of a recorded conflict, as numbered arrows on the species tree."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.present.draw.canvas import BLUE, GREY, RED, Canvas, Point, label
from coeval.present.draw.ladder import Ladder

_WHOLE_UP_TO = 31
"""Branches. Of a larger tree, only the part around the transfers is shown."""
_DISC = 7.5
"""The room around the centre of an arrow's number, in points."""


class Arrow(NamedTuple):
    """A transfer between two branches, and how to draw it."""

    donor: int
    recipient: int
    colour: str
    dash: str = "-"
    number: str = ""


def draw_chain(
    tree: SpeciesTree, ways: Sequence[tuple[int, int]], title: str, story: Sequence[str]
) -> Figure:
    arrows = [Arrow(*way, RED, number=str(number)) for number, way in enumerate(ways, 1)]
    return draw_arrows(tree, arrows, [("-", RED, "transfer of the conflict")], title, story)


def draw_arrows(
    tree: SpeciesTree,
    arrows: Sequence[Arrow],
    key: Sequence[tuple[str, str, str]],
    title: str,
    story: Sequence[str],
    marked: Sequence[int] = (),
) -> Figure:
    ends = [x for arrow in arrows for x in arrow[:2]]
    used = {*ends, *marked} - {OUTSIDE}
    around = {
        y
        for x in used
        for y in (x, *tree.children[x], *(tree.children[tree.parent[x]] if x else ()))
    }
    wanted = (
        range(len(tree))
        if len(tree) <= _WHOLE_UP_TO
        else around | {tree.parent[x] for x in used if x}
    )
    canvas = Canvas()
    ladder = Ladder(tree, wanted, 420, 16 if len(wanted) < 16 else 13, 32)
    canvas.text(0, 0, label(title, 90), 11, weight="bold")
    ladder.stripe(canvas, max(ladder.draw(canvas, used, 8, aside=True)) + 4)
    passed, points = Counter[int](), []
    for x in ends:
        passed[x] += 1
        start, end = ladder.span(x) if x != OUTSIDE else (0, 30)
        points.append(
            (start + (end - start) * passed[x] / (ends.count(x) + 1), ladder.y.get(x, 17))
        )
    shafts = list(zip(points[::2], points[1::2], strict=True))
    for i, (donor, recipient, _, dash, number) in enumerate(arrows):
        if dash == "-" and not number and donor not in (OUTSIDE, recipient):  # it can happen
            starts, stops = zip(ladder.span(donor), ladder.span(recipient), strict=True)
            if (room := min(stops) - max(starts)) > 0:
                upright = max(starts) + room * (i + 1) / (len(arrows) + 1)
                shafts[i] = (upright, ladder.y[donor]), (upright, ladder.y[recipient])
    for arrow, shaft in zip(arrows, shafts, strict=True):
        bend = 0.9 if arrow.donor == arrow.recipient else 0.0
        canvas.arrow(*shaft, arrow.colour, 1.4, bend, arrow.dash)
    _numbers(canvas, arrows, shafts)
    canvas.marks([(ladder.x[x], ladder.y[x]) for x in marked if x != OUTSIDE], "D", BLUE, 4.5)
    skips = any(tree.parent[x] != above for x, above in ladder.parent.items())
    canvas.key(0, ladder.bottom + 10, [*key, (":", GREY, "branches left out")] if skips else key)
    order = "Speciations are in their order" if tree.time else "The tree is undated"
    notes = f"Time runs to the right. {order}. An arrow's place along a branch is no date."
    canvas.notes([notes, "Bold branches are those that an arrow or a mark touches."])
    canvas.paragraphs(canvas.bottom + 14, story, max(canvas.right, 480))
    return canvas.finish()


def _numbers(canvas: Canvas, arrows: Sequence[Arrow], shafts: list[tuple[Point, Point]]) -> None:
    """Puts each arrow's number on it, as near to the donor as other arrows and numbers let it."""
    taken: list[Point] = []
    for i, arrow in enumerate(arrows):
        if not arrow.number:
            continue
        start, end = shafts[i]
        length, others = math.dist(start, end), shafts[:i] + shafts[i + 1 :]
        free = 0 if arrow.donor == arrow.recipient else length - 2 * _DISC
        spots = [start, *(_between(start, end, d / length) for d in range(3, int(free), 3))]
        room = [
            min(
                [
                    _DISC,
                    *(_distance(spot, *o) for o in others),
                    *(math.dist(spot, t) / 2 for t in taken),
                ]
            )
            for spot in spots
        ]
        taken.append(spots[room.index(max(room))])
        disc = {"boxstyle": "circle,pad=0.18", "fc": arrow.colour, "ec": "white"}
        canvas.text(
            *taken[-1], arrow.number, 7.5, color="white", weight="bold", ha="center", bbox=disc
        )


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _distance(point: Point, start: Point, end: Point) -> float:
    """The distance from a point to the straight line between two others."""
    along = sum((p - a) * (b - a) for p, a, b in zip(point, start, end, strict=True))
    share = along / (math.dist(start, end) ** 2 or 1)
    return math.dist(point, _between(start, end, max(0, min(1, share))))
