"""Chooses the families that the page draws, and draws them."""

from dataclasses import dataclass
from itertools import chain, islice, zip_longest

from coeval.draw.canvas import render
from coeval.draw.family import draw_family
from coeval.errors import InputError
from coeval.explain.story import paragraphs_of
from coeval.model.verdict import CONFLICTS, Status
from coeval.results.run import Run
from coeval.results.store import Record


@dataclass(frozen=True)
class Picture:
    row: Record
    status: Status
    on_given: bool
    svg: bytes
    story: list[str]


def gallery(run: Run, count: int) -> list[Picture]:
    chosen, pictures = choose(run.rows, count), {}
    for row, result in run.results(chosen):
        on_given = _fails_only_on_given(row)
        verdict = result.given if on_given and result.given else result.alone
        try:
            svg = render(draw_family(row["family"], result, verdict, with_story=False), "svg")
        except InputError:
            continue  # too large to draw; its row still opens
        story = paragraphs_of(result, verdict)
        pictures[id(row)] = Picture(row, verdict.status, on_given, svg, story)
    return [pictures[id(row)] for row in chosen if id(row) in pictures]


def choose(rows: list[Record], count: int) -> list[Record]:
    """Each kind of result in turn, one tree a family, the smallest first since they read best."""
    kinds: dict[str, dict[str, Record]] = {k: {} for k in (*CONFLICTS[::-1], "given", "feasible")}
    for row in rows:
        kind = "given" if _fails_only_on_given(row) else row["status"]
        kinds.get(kind, {}).setdefault(row["family"], row)

    def appeal(row: Record) -> tuple[bool, bool, bool, int]:
        likeness = row["genes"], row["transfers"], row["message"]
        repeats = first_alike.setdefault(likeness, row) is not row
        return repeats, not row["transfers"], row["genes"] < 5, row["genes"]

    first_alike: dict[object, Record] = {}
    ranked = [sorted(found.values(), key=appeal) for found in kinds.values()]
    return list(islice(filter(None, chain.from_iterable(zip_longest(*ranked))), count))


def _fails_only_on_given(row: Record) -> bool:
    return row["status"] == Status.FEASIBLE and row["given_status"] in CONFLICTS
