"""The fitted model, as a stored record and as tables."""

import numpy as np

from coeval.analysis.reconcile.fit import Fit, Observed
from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND, Rates
from coeval.model.species_tree import SpeciesTree
from coeval.results.codec import tree_record
from coeval.results.store import Record

RATE_COLUMNS = ["branch", "parent", "duplication", "transfer", "loss", "origination", "receipt"]


def fit_record(fit: Fit) -> Record:
    return {
        "tree": tree_record(fit.tree),
        "completeness": fit.completeness.tolist(),
        "rates": fit.rates._asdict(),
        "observed": fit.observed and [counts.tolist() for counts in fit.observed],
        "families": fit.families,
    }


def fit_of(record: Record) -> Fit:
    return Fit(
        SpeciesTree(**record["tree"]),
        np.array(record["completeness"]),
        Rates(**record["rates"]),
        record["observed"] and Observed(*map(np.array, record["observed"])),
        record["families"],
    )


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
