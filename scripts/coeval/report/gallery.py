"""Chooses the families that the page draws, and draws them."""

from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from coeval.draw.canvas import render
from coeval.draw.family import draw_family, draw_recorded
from coeval.errors import InputError
from coeval.explain.chain import recorded_paragraphs
from coeval.explain.story import paragraphs_of
from coeval.model.verdict import CONFLICTS, Status
from coeval.results.rows import TITLES
from coeval.results.run import Run
from coeval.results.store import Record

_KINDS = (*CONFLICTS[::-1], "given_status", "recorded_status", "feasible")


@dataclass(frozen=True)
class Picture:
    row: Record
    status: Status
    where: str
    svg: bytes
    story: list[str]


def gallery(run: Run, count: int) -> list[Picture]:
    chosen, pictures = choose(run.rows, count), {}
    for row, result in run.results(chosen):
        column = _failing(row)
        verdict = result.given if column == "given_status" and result.given else result.alone
        try:
            if column == "recorded_status":
                figure = draw_recorded(row["family"], result, with_story=False)
                story = recorded_paragraphs(result)
            else:
                figure = draw_family(row["family"], result, verdict, with_story=False)
                story = paragraphs_of(result, verdict)
        except InputError:
            continue  # too large to draw; its row still opens
        where = "" if column == "status" else f" {TITLES[column]}"
        pictures[id(row)] = Picture(row, row[column], where, render(figure, "svg"), story)
    return [pictures[id(row)] for row in chosen if id(row) in pictures]


def choose(rows: list[Record], count: int) -> list[Record]:
    """Each kind of result in turn, one tree a family, the smallest first since they read best."""
    kinds: dict[str, dict[str, Record]] = {k: {} for k in _KINDS}
    for row in rows:
        kind = row["status"] if (column := _failing(row)) == "status" else column
        kinds.get(kind, {}).setdefault(row["family"], row)

    def appeal(row: Record) -> tuple[bool, bool, bool, int]:
        likeness = row["genes"], row["transfers"], row["message"]
        repeats = first_alike.setdefault(likeness, row) is not row
        return repeats, not row["transfers"], row["genes"] < 5, row["genes"]

    first_alike: dict[object, Record] = {}
    ranked = [sorted(found.values(), key=appeal) for found in kinds.values()]
    return list(islice(filter(None, chain.from_iterable(zip_longest(*ranked))), count))


def _failing(row: Record) -> str:
    """The first status that is a conflict, or else the first of all."""
    return next((column for column in TITLES if row[column] in CONFLICTS), "status")
