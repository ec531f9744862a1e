"""The transfers of a recorded conflict, as numbered arrows on the species tree."""

from collections import defaultdict
from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.draw.canvas import BLUE, RED, Canvas, label
from coeval.draw.ladder import Ladder
from coeval.model.places import OUTSIDE
from coeval.model.species_tree import SpeciesTree

_WHOLE_UP_TO = 31
"""Branches. Of a larger tree, only the part around the transfers is shown."""

Arrow = tuple[int, int, str, str]
"""Donor, recipient, label and colour."""


def draw_chain(
    tree: SpeciesTree, ways: Sequence[tuple[int, int]], title: str, story: Sequence[str]
) -> Figure:
    arrows = [(*way, str(number), RED) for number, way in enumerate(ways, 1)]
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
        y for x in used for y in (x, *tree.children[x], *tree.children[tree.parent[x]] * bool(x))
    }
    wanted = (
        range(len(tree))
        if len(tree) <= _WHOLE_UP_TO
        else around | {tree.parent[x] for x in used if x}
    )
    canvas = Canvas()
    ladder = Ladder(tree, wanted, 460, 16 if len(wanted) < 16 else 13, 28)
    canvas.text(0, 0, label(title, 90), 11, weight="bold")
    ladder.draw(canvas, used, 8, bbox={"boxstyle": "square,pad=0.05", "fc": "white", "lw": 0})
    passed: dict[int, int] = defaultdict(int)
    for donor, recipient, text, colour in arrows:
        points = []
        for x in (donor, recipient):
            passed[x] += 1
            start, end = ladder.span(x) if x != OUTSIDE else (0, 30)
            along = start + (end - start) * passed[x] / (ends.count(x) + 1)
            points.append((along, ladder.y.get(x, 14)))
        canvas.arrow(points[0], points[1], colour, 1.4, 0.9 if donor == recipient else 0.06)
        disc = {"boxstyle": "circle,pad=0.18", "fc": colour, "ec": "white"}
        canvas.text(*points[0], text, 7.5, color="white", weight="bold", ha="center", bbox=disc)
    canvas.marks([(ladder.x[x], ladder.y[x]) for x in marked if x != OUTSIDE], "D", BLUE, 4.5)
    skips = any(tree.parent[x] != above for x, above in ladder.parent.items())
    canvas.key(0, ladder.bottom + 10, [*key, *[(":", "#8A8A8A", "branches left out")] * skips])
    order = "Speciations are in the order of their dates" if tree.time else "The tree is undated"
    hint = f"Time runs to the right. {order}. An arrow's place along a branch is no date."
    canvas.text(0, ladder.bottom + 24, hint, 8, color="#555555")
    canvas.paragraphs(ladder.bottom + 46, story, max(canvas.right, 480))
    return canvas.finish()
