"""The log likelihood of families on several species trees, and how often each tree wins."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import Rates, completeness_of, uniform_model
from coeval.analysis.species_tree.shape import LEAST_FAMILIES
from coeval.errors import InputError
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

Hypothesis = tuple[SpeciesTree, Rates]
_REPLICATES = 1000
_TIE = 1e-6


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
        rows = []
        for family in families:
            with suppress(InputError):
                rows.append(self.weigh(Clades.of(family, self._base)))
        return rows


def supports(log_likelihoods: Floats, seed: int) -> Sequence[float | None]:
    """For each column, the share of sets of rows, drawn with replacement, in which it is the best.

    Columns that tie share the win.
    """
    families, trees = log_likelihoods.shape
    if families < LEAST_FAMILIES:
        return [None] * trees
    random, wins = np.random.default_rng(seed), np.zeros(trees)
    relative = log_likelihoods - log_likelihoods[:, :1]
    for _ in range(_REPLICATES):
        totals = (
            np.bincount(random.integers(families, size=families), minlength=families) @ relative
        )
        is_best = totals > totals.max() - _TIE
        wins += is_best / is_best.sum()
    return [float(count) / _REPLICATES for count in wins]
