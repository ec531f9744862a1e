"""The pictures of the page: which families it draws, and a figure as it embeds it."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, zip_longest

from matplotlib.figure import Figure

from coeval.errors import InputError
from coeval.model.family import Result
from coeval.model.verdict import CONFLICTS, Status
from coeval.present.draw.canvas import render
from coeval.present.draw.family import draw_family, draw_recorded
from coeval.present.page.survey import Candidate, Survey, first_conflict_column
from coeval.present.words.story import paragraphs_of, recorded_paragraphs
from coeval.results.rows import TITLES, Row
from coeval.results.run import Run

_PIXELS_AN_INCH = 96


@dataclass(frozen=True)
class Image:
    """A figure as SVG, with its size."""

    svg: bytes
    width: int
    height: int
    """In pixels, at which its text has the size that it was drawn in."""

    @classmethod
    def of(cls, figure: Figure, svg: bytes) -> "Image":
        width, height = (round(inches * _PIXELS_AN_INCH) for inches in figure.get_size_inches())
        return cls(svg, width, height)

    @property
    def address(self) -> str:
        """The SVG as a data URL. As an image it runs nothing, and its ids cannot clash."""
        return f"data:image/svg+xml;base64,{base64.b64encode(self.svg).decode()}"


@dataclass(frozen=True)
class Picture:
    """The drawing of one tree, with its explanation."""

    of: Candidate
    title: str
    status: Status
    image: Image
    story: list[str]


def painters(run: Run, survey: Survey, count: int) -> list[Callable[[], Picture | None]]:
    """A function to draw each picture of the page. They can run in parallel."""
    chosen = _choose(survey.candidates, count)
    rows = [candidate.row for candidate in chosen]
    results = {id(row): result for row, result in run.results(rows)}
    return [partial(_verdict, x, _title(x, survey), results[id(x.row)]) for x in chosen]


def _title(candidate: Candidate, survey: Survey) -> str:
    numbers = survey.families[name := candidate.row.family].numbers()
    return f"{name}, sample {numbers[candidate.listed]}" if numbers else name


def _verdict(candidate: Candidate, title: str, result: Result) -> Picture | None:
    """Draws a tree's first conflict, or else its strictest status. None if it is too large."""
    row = candidate.row
    if getattr(row, column := first_conflict_column(row)) not in CONFLICTS:
        column = next(key for key in reversed(TITLES) if getattr(row, key) == Status.FEASIBLE)
    status = getattr(row, column)
    verdict = result.given if column == "given_status" and result.given else result.alone
    try:
        if column == "recorded_status":
            figure = draw_recorded(title, result, with_story=False)
            story = recorded_paragraphs(result) if status in CONFLICTS else []
        else:
            figure = draw_family(title, result, verdict, with_story=False)
            story = paragraphs_of(result, verdict)
    except InputError:
        return None
    title = f"{title}: {status}" if column == "status" else f"{title}: {status} {TITLES[column]}"
    return Picture(candidate, title, status, Image.of(figure, render(figure, "svg")), story)


def _choose(candidates: Mapping[str, Mapping[str, Candidate]], count: int) -> list[Candidate]:
    """Each kind of result in turn, one tree per family, the smallest first."""

    def priority(candidate: Candidate) -> tuple[bool, bool, bool, int]:
        row, genes = candidate.row, candidate.row.genes or 0
        transfers = row.transfers
        repeats = first_alike.setdefault((genes, transfers, row.message), row) is not row
        return repeats, not transfers, genes < 5, genes

    first_alike: dict[object, Row] = {}
    ranked = [sorted(found.values(), key=priority) for found in candidates.values()]
    return list(islice(filter(None, chain.from_iterable(zip_longest(*ranked))), count))
