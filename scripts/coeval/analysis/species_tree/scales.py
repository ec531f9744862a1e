"""The log likelihood of families on several species trees, and the support of each tree."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import Rates, completeness_of, uniform_model
from coeval.analysis.reconcile.subset import clades_on
from coeval.analysis.species_tree.shape import LEAST_FAMILIES
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

Hypothesis = tuple[SpeciesTree, Rates]
_REPLICATES = 1000


class Scales:
    """All the trees have the species of ``base``, on which the families' clades are given."""

    def __init__(
        self, base: SpeciesTree, hypotheses: Iterable[Hypothesis], shares: Mapping[str, float]
    ) -> None:
        self._base = base
        self._models = [
            (
                np.array([tree.leaf_of.get(name, -1) for name in base.name]),
                uniform_model(Branches.of(tree), rates, completeness_of(tree, shares)),
            )
            for tree, rates in hypotheses
        ]

    def weigh(self, clades: Clades) -> list[float]:
        return [
            table_of(clades._replace(leaf=image[clades.leaf]), model).log_likelihood
            for image, model in self._models
        ]

    def weigh_all(self, families: Iterable[PlainFamily]) -> list[list[float]]:
        """A row for each family that is neither too large nor has a species off the tree."""
        return [self.weigh(clades) for clades in clades_on(families, self._base)]


def supports(log_likelihoods: Floats, seed: int) -> Sequence[float | None]:
    """Each column's share of the likelihood, as a mean over sets of rows drawn with replacement.

    These are Strimmer and Rambaut's expected likelihood weights. To count only how often a column
    is the best would give full support to the least advantage, if all families share it.
    """
    families, trees = log_likelihoods.shape
    if families < LEAST_FAMILIES:
        return [None] * trees
    random, shares = np.random.default_rng(seed), np.zeros(trees)
    relative = log_likelihoods - log_likelihoods[:, :1]
    for _ in range(_REPLICATES):
        totals = (
            np.bincount(random.integers(families, size=families), minlength=families) @ relative
        )
        likelihoods = np.exp(totals - totals.max())
        shares += likelihoods / likelihoods.sum()
    return [round(float(total) / _REPLICATES, 9) for total in shares]
