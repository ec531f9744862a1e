"""What a repair changed, and why."""

from dataclasses import replace

from coeval.explain.chain import recorded_paragraphs
from coeval.explain.names import Names, counted, number
from coeval.model.family import Result
from coeval.model.repair import Change, Outcome
from coeval.model.verdict import Status, Verdict
from coeval.repair.start import Starts
from coeval.repair.stored import Repaired
from coeval.solver.recorded import judge

_MOST_CHANGES = 40


def repair_paragraphs(found: Repaired, most: int = _MOST_CHANGES) -> list[str]:
    repair, tree = found.repair, found.family.tree
    note = f" Note: {repair.message}." * bool(repair.message)
    if repair.outcome == Outcome.NOT_REPAIRED or tree is None:
        return [f"Not repaired: {repair.message}."]
    if repair.outcome == Outcome.UNCHANGED:
        return [f"Unchanged: this history can happen in the order of the speciations.{note}"]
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
    start, order = Starts(found.order).of(found.family), found.order
    assert not isinstance(start, str)
    verdict = judge(start.tree, start.places, order, found.transfers)
    if not verdict.cycle:
        return [
            "Why: in its lowest placement, some label does not fit its branch, as when the "
            "children of a speciation do not lie on its two sides."
        ]
    family = replace(found.family, species_tree=order, named_tree=order, places=start.places)
    result = Result(family, found.transfers, Verdict(Status.TIME_CONFLICT), recorded=verdict)
    return ["Why: it had this conflict, and perhaps others.", *recorded_paragraphs(result)]


def _line(change: Change, names: Names) -> str:
    where = names.vertex(change.vertex)
    if change.part == "dropped":
        return f"Dropped at no cost: {change.before}."
    what = f"The edge above {where}" if change.part == "edge" else where[0].upper() + where[1:]
    if change.before == change.after:
        return f"{what} takes the same steps between new ends (cost {number(change.cost / 1000)})."
    cost = f" (cost {number(change.cost / 1000)})" * bool(change.cost)
    return f"{what}. Before: {change.before}. After: {change.after}{cost}."
