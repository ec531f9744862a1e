"""What a repair changed, and why."""

from dataclasses import replace

from coeval.analysis.repair.start import StartingHistories
from coeval.model.family import Result
from coeval.model.repair import Change, Outcome, Repaired
from coeval.model.verdict import Status, Verdict
from coeval.phrases import counted, number
from coeval.present.words.story import recorded_paragraphs
from coeval.results.messages.chain import GIVEN_DATES, RUNS_ORDER
from coeval.results.messages.names import Names
from coeval.solver.recorded import judge

_MOST_CHANGES = 40


def repair_paragraphs(found: Repaired, most: int = _MOST_CHANGES) -> list[str]:
    repair, tree = found.repair, found.family.tree
    note = f" Note: {repair.message}." * bool(repair.message)
    if repair.outcome == Outcome.NOT_REPAIRED or tree is None:
        return [f"Not repaired: {repair.message}."]
    if repair.outcome == Outcome.UNCHANGED:
        return [f"Unchanged: this history can happen in the order of the speciations.{note}"]
    if repair.outcome == Outcome.REDRAWN:
        return [
            "Redrawn: this is a new draw for the family, made in the run's order of speciations, "
            "so it can happen in that order. It is no change of the free draw with the same number."
        ]
    least = "the least possible" if repair.exact else "not proven least"
    moved = "1 vertex has" if repair.changed == 1 else f"{repair.changed:,} vertices have"
    names, left = Names(tree), len(repair.changes) - most
    return [
        f"Repaired at a cost of {number(repair.cost / 1000)}, {least}: {moved} another event or "
        f"branch.{note}",
        *_why(found),
        "What changed:",
        *(f"- {_line(change, names)}" for change in repair.changes[:most]),
        *[f"({counted(left, 'more change')} in repair/changes.tsv.)"] * (left > 0),
        "The repaired history is possible. That does not make it true.",
    ]


def _why(found: Repaired) -> list[str]:
    start = StartingHistories(found.order).of(found.family)
    assert not isinstance(start, str)
    verdict = judge(start, found.transfers)
    if not verdict.cycle:
        return [
            "Why: in its lowest placement, some label does not fit its branch, as when the "
            "children of a speciation do not lie on its two sides."
        ]
    family = replace(found.family, history=start)
    result = Result(family, found.transfers, Verdict(Status.TIME_CONFLICT), recorded=verdict)
    story = recorded_paragraphs(result, GIVEN_DATES if found.is_dated else RUNS_ORDER)
    return ["Why: it had this conflict, and perhaps others.", *story]


def _line(change: Change, names: Names) -> str:
    where = names.vertex(change.vertex)
    if change.part == "dropped":
        return f"Dropped at no cost: {change.before}."
    what = f"The edge above {where}" if change.part == "edge" else where[0].upper() + where[1:]
    if change.before == change.after:
        return f"{what} takes the same steps between new ends (cost {number(change.cost / 1000)})."
    cost = f" (cost {number(change.cost / 1000)})" * bool(change.cost)
    return f"{what}. Before: {change.before}. After: {change.after}{cost}."
