"""Chooses the families that the page draws, and draws them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from coeval.draw.canvas import render
from coeval.draw.family import draw_family, draw_recorded
from coeval.errors import InputError
from coeval.explain.chain import recorded_paragraphs
from coeval.explain.story import paragraphs_of
from coeval.model.family import Result
from coeval.model.verdict import Status
from coeval.report.survey import failing
from coeval.results.rows import TITLES
from coeval.results.store import Record


@dataclass(frozen=True)
class Picture:
    row: Record
    status: Status
    where: str
    svg: bytes
    story: list[str]


def picture(row: Record, result: Result) -> Picture | None:
    """None if it is too large to draw; its row still opens."""
    column = failing(row)
    verdict = result.given if column == "given_status" and result.given else result.alone
    try:
        if column == "recorded_status":
            figure = draw_recorded(row["family"], result, with_story=False)
            story = recorded_paragraphs(result)
        else:
            figure = draw_family(row["family"], result, verdict, with_story=False)
            story = paragraphs_of(result, verdict)
    except InputError:
        return None
    where = "" if column == "status" else f" {TITLES[column]}"
    return Picture(row, row[column], where, render(figure, "svg"), story)


def choose(candidates: Mapping[str, Mapping[str, Record]], count: int) -> list[Record]:
    """Each kind of result in turn, one tree a family, the smallest first since they read best."""

    def appeal(row: Record) -> tuple[bool, bool, bool, int]:
        likeness = row["genes"], row["transfers"], row["message"]
        repeats = first_alike.setdefault(likeness, row) is not row
        return repeats, not row["transfers"], row["genes"] < 5, row["genes"]

    first_alike: dict[object, Record] = {}
    ranked = [sorted(found.values(), key=appeal) for found in candidates.values()]
    return list(islice(filter(None, chain.from_iterable(zip_longest(*ranked))), count))
