"""What the console and the page say about a dating, from its summary."""

from coeval.explain.names import counted, number
from coeval.results.store import Record


def gain(summary: Record) -> str:
    if not summary["transfer_weight"]:
        return "There is no transfer, so nothing to date by: the order is from the shape alone."
    return (
        f"Of {counted(summary['pairs'], 'pair')} of unrelated speciations, the tree's shape alone "
        f"orders {number(summary['likely_by_shape'])} with probability 0.95 or more; the transfers "
        f"add {number(summary['likely_by_transfers'])}, and give "
        f"{counted(summary['constraints'], 'constraint')} for a molecular clock."
    )


def warnings(summary: Record) -> list[str]:
    found = []
    if not summary["chains_agree"]:
        model = min(("time", "rank"), key=lambda name: summary[f"{name}_model_agreement"])
        found.append(
            f"the chains of dating's {model} model disagree (agreement "
            f"{summary[f'{model}_model_agreement']:.2f}), so its probabilities are rough; "
            f"set dating_sweeps to {4 * summary['sweeps']} or more"
        )
    if left_out := summary["trees_left_out"]:
        found.append(
            f"dating left out {counted(left_out, 'tree')} with another species tree than the "
            "most have; set species_tree to use them"
        )
    return found
