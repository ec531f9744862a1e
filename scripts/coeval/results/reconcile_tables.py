"""The rows of the tables in ``reconcile/``."""

from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct

if TYPE_CHECKING:
    from coeval.analysis.reconcile.fit import Fit


class RateRow(NamedTuple):
    """A row of rates.tsv. docs/reconcile.md defines the columns."""

    branch: str
    parent: str | None
    duplication: float
    transfer: float
    loss: float | None
    origination: float
    receipt: float | None


LIKELIHOOD_COLUMNS = ["family", "source", "genes", "trees", "log_likelihood", "drawn_from"]


class LikelihoodRow(Struct):
    """A row of families.tsv. The roster adds the family's name."""

    source: str
    tree: int
    unit: str
    genes: int | None
    trees: int
    log_likelihood: float | None
    family: str = ""
    drawn_from: str = ""


def rate_rows(fit: "Fit") -> list[RateRow]:
    from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND

    tree, model = fit.tree, fit.model()
    chance, passes = model.chance, model.chance[[BOTH, LEFT, RIGHT]].sum(0)
    loss: dict[int, float] = {}
    for x in tree.speciations:
        left, right = tree.children[x]
        loss |= {left: chance[RIGHT, x] / passes[x], right: chance[LEFT, x] / passes[x]}
    return [
        RateRow(
            name,
            tree.name[tree.parent[x]] if x else None,
            duplication=chance[DUPLICATE, x] / passes[x],
            transfer=(chance[SEND, x] + chance[MOVE, x]) / passes[x],
            loss=loss.get(x),
            origination=model.origin[x],
            receipt=model.receptivity[x] / model.receptivity[1:].mean() if x else None,
        )
        for x, name in enumerate(tree.name)
    ]
