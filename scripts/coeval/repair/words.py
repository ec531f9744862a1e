"""What the console and the page say about the repairs of a run."""

from coeval.explain.names import counted, number
from coeval.model.repair import Outcome
from coeval.results.store import Record


def overview(record: Record) -> str:
    count, sums = {key: record["outcomes"].get(key, 0) for key in Outcome}, record["sums"]
    repaired = count[Outcome.REPAIRED]
    text = (
        f"{counted(repaired, 'history')} needed a change, {number(count[Outcome.UNCHANGED])} "
        f"did not, and {number(count[Outcome.NOT_REPAIRED])} could not be repaired."
    )
    if repaired:
        splits = counted(sums["splits"] / repaired, "split")
        text += (
            f" On average a repair costs {number(sums['cost'] / repaired)} and moves or relabels "
            f"{number(sums['changed'] / repaired)} of {splits}."
        )
    if sums.get("inexact"):
        text += f" For {number(sums['inexact'])}, the cost is not proven least."
    return text
