"""The fitted model as the rows of reconcile/rates.tsv."""

from coeval.analysis.reconcile.fit import Fit
from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND
from coeval.results.store import Record

RATE_COLUMNS = ["branch", "parent", "duplication", "transfer", "loss", "origination", "receipt"]


def rate_rows(fit: Fit) -> list[Record]:
    """docs/reconcile.md defines the columns."""
    tree, model = fit.tree, fit.model()
    chance, passes = model.chance, model.chance[[BOTH, LEFT, RIGHT]].sum(0)
    loss: dict[int, float] = {}
    for x in tree.speciations:
        left, right = tree.children[x]
        loss |= {left: chance[RIGHT, x] / passes[x], right: chance[LEFT, x] / passes[x]}
    return [
        {
            "branch": name,
            "parent": tree.name[tree.parent[x]] if x else None,
            "duplication": chance[DUPLICATE, x] / passes[x],
            "transfer": (chance[SEND, x] + chance[MOVE, x]) / passes[x],
            "loss": loss.get(x),
            "origination": model.origin[x],
            "receipt": model.appeal[x] / model.appeal[1:].mean() if x else None,
        }
        for x, name in enumerate(tree.name)
    ]
