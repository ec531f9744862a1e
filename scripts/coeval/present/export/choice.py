"""Which history stands for a feasible family: the recorded one, or one that coeval found."""

from coeval.model.family import Result
from coeval.model.history import History
from coeval.model.verdict import Status, Verdict


def recorded_if_feasible(result: Result, verdict: Verdict) -> History | None:
    """On the given tree, the recorded history is shown wherever it can have happened."""
    is_feasible = result.recorded is not None and result.recorded.status == Status.FEASIBLE
    return result.family.history if is_feasible and verdict is result.given else None


def disclaimer(result: Result, verdict: Verdict) -> str:
    """What to say beside a scenario, so that nobody takes it for the recorded history."""
    if result.recorded is None or recorded_if_feasible(result, verdict):
        return ""
    why = "which cannot have happened" if result.recorded.cycle else "which is on the given tree"
    return f"This is a history that coeval found for the labels, not the recorded one, {why}."
