"""When a transfer can have taken each route, by the dates of the species tree.

A gene can get from one branch to another if the donor begins before the recipient ends. A direct
transfer needs that both ways round. As in the solver, equal dates may come in any order that
ancestry allows.
"""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from coeval.analysis.branches import Counts, RouteRow
from coeval.model.species_tree import SpeciesTree

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Sample(NamedTuple):
    """Dated trees of one topology."""

    shape: SpeciesTree
    ages: "NDArray[np.float64]"
    """A row for each tree, and a column for each node of the topology."""


def with_ages(counts: Counts, tree: SpeciesTree, sample: Sample | None = None) -> list[RouteRow]:
    """The routes, each with the ages between which a gene can have arrived by it."""
    assert tree.time is not None
    age, rows, drawn = [abs(time) for time in tree.time], [], []
    if sample:
        drawn = [sample.ages[:, x] for x in tree.same_branches(sample.shape) or ()]
    for row in counts.transfers:
        ends = donor, recipient = tree.vertex_of[row.donor], tree.vertex_of[row.recipient]
        direct = ends not in counts.waiting
        row = row._replace(allowed=bool(_allows(tree, age, *ends, direct)))
        if row.allowed:
            row = row._replace(
                oldest_age=min(age[tree.parent[x]] if x else math.inf for x in ends),
                youngest_age=max(age[donor], age[recipient]) if direct else age[recipient],
            )
        if drawn:
            row = row._replace(allowed_share=float(_allows(tree, drawn, *ends, direct).mean()))
        rows.append(row)
    return rows


def _allows(tree: SpeciesTree, age: Sequence[Any], donor: int, recipient: int, direct: bool) -> Any:
    """Whether the ages allow a route: one answer for numbers, and one a tree for arrays."""

    def reaches(x: int, y: int) -> Any:
        begins = age[tree.parent[x]] if x else math.inf
        return (begins >= age[y]) & (not tree.contains(y, x))

    forth = reaches(donor, recipient)
    return forth & reaches(recipient, donor) if direct else forth
