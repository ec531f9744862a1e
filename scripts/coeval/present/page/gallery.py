"""The pictures of the page: which families it draws, and a figure as it embeds it."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from matplotlib.figure import Figure

from coeval.errors import InputError
from coeval.model.family import Result
from coeval.model.verdict import CONFLICTS, Status
from coeval.present.draw.canvas import Drawing, render
from coeval.present.draw.family import draw_family, draw_recorded
from coeval.present.page.survey import first_conflict_column
from coeval.present.words.story import paragraphs_of, recorded_paragraphs
from coeval.results.rows import TITLES
from coeval.results.store import Record

_PIXELS_AN_INCH = 96


@dataclass(frozen=True)
class Image:
    """A figure as SVG, with its size."""

    svg: bytes
    width: int
    height: int
    """In pixels, at which its text has the size that it was drawn in."""
    rows: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, figure: Figure, svg: bytes) -> "Image":
        width, height = (round(inches * _PIXELS_AN_INCH) for inches in figure.get_size_inches())
        return cls(svg, width, height, figure.rows if isinstance(figure, Drawing) else {})

    @property
    def address(self) -> str:
        """The SVG as a data URL. As an image it runs nothing, and its ids cannot clash."""
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"


@dataclass(frozen=True)
class Picture:
    """The drawing of one tree, with the story beside it."""

    row: Record
    """With the ``title`` of its tree."""
    status: Status
    where: str
    image: Image
    story: list[str]


def picture(row: Record, result: Result) -> Picture | None:
    """Draws a tree's first conflict, or else its strictest status. None if it is too large."""
    if row[column := first_conflict_column(row)] not in CONFLICTS:
        column = next(key for key in reversed(TITLES) if row[key] == Status.FEASIBLE)
    verdict = result.given if column == "given_status" and result.given else result.alone
    try:
        if column == "recorded_status":
            figure = draw_recorded(row["title"], result, with_story=False)
            story = recorded_paragraphs(result) if row[column] in CONFLICTS else []
        else:
            figure = draw_family(row["title"], result, verdict, with_story=False)
            story = paragraphs_of(result, verdict)
    except InputError:
        return None
    where = "" if column == "status" else f" {TITLES[column]}"
    return Picture(row, row[column], where, Image.of(figure, render(figure, "svg")), story)


def choose(candidates: Mapping[str, Mapping[str, Record]], count: int) -> list[Record]:
    """The rows to draw: each kind of result in turn, one tree a family, the smallest first."""

    def appeal(row: Record) -> tuple[bool, bool, bool, int]:
        likeness = row["genes"], row["transfers"], row["message"]
        repeats = first_alike.setdefault(likeness, row) is not row
        return repeats, not row["transfers"], row["genes"] < 5, row["genes"]

    first_alike: dict[object, Record] = {}
    ranked = [sorted(found.values(), key=appeal) for found in candidates.values()]
    return list(islice(filter(None, chain.from_iterable(zip_longest(*ranked))), count))
