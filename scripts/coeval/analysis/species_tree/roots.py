"""Compares rooted species trees by the likelihood of the families, and finds the best roots."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.fit import clades_on, fit_rates, random_subset
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import Rates, completeness_of, uniform_model
from coeval.analysis.species_tree.shape import LEAST_FAMILIES
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.rooting import possible_roots, rooted_above
from coeval.model.species_tree import SpeciesTree

Hypothesis = tuple[SpeciesTree, Rates]
_REPLICATES = 1000
MOST_FOR_ALL_ROOTS = 50
"""Species. With more, only the ``FINALISTS`` of a search are weighed."""
FINALISTS = 12
_FAMILIES, _CELLS = 150, 2e7
"""For the search."""
_PATIENCE = 6


class Hypotheses:
    """Rooted species trees with their rates. All have the species of ``base``."""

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

    def log_likelihoods(self, clades: Clades) -> list[float]:
        return [
            table_of(clades._replace(leaf=image[clades.leaf]), model).log_likelihood
            for image, model in self._models
        ]

    def of_families(self, families: Iterable[PlainFamily]) -> list[list[float]]:
        """A row for each family that is neither too large nor has a species off the tree."""
        return [self.log_likelihoods(clades) for clades in clades_on(families, self._base)]


def supports(log_likelihoods: Floats, seed: int) -> Sequence[float | None]:
    """The share of the likelihood of each column's tree, as a mean over resampled families.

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


def search_roots(
    tree: SpeciesTree, families: Sequence[PlainFamily], shares: Mapping[str, float]
) -> tuple[list[int], Rates]:
    """Roots, the best first, and the rates on that one. It starts at the most even split."""
    roots, sizes = possible_roots(tree), tree.clade_sizes
    start = min(roots, key=lambda x: abs(2 * sizes[x] - sizes[0]))
    rates = fit_rates(families, rooted_above(tree, start), shares).rates
    clades = list(clades_on(random_subset(families, _FAMILIES, _CELLS / len(tree)), tree))

    def score(x: int) -> float:
        hypotheses = Hypotheses(tree, [(rooted_above(tree, x), rates)], shares)
        return float(np.sum([*map(hypotheses.log_likelihoods, clades)]))

    is_small = sizes[0] <= MOST_FOR_ALL_ROOTS
    scores = {x: score(x) for x in roots} if is_small else _climb(tree, start, score)
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    if ranked[0] != start:
        rates = fit_rates(families, rooted_above(tree, ranked[0]), shares, rates).rates
    return ranked if is_small else ranked[:FINALISTS], rates


def _climb(tree: SpeciesTree, start: int, score: Callable[[int], float]) -> dict[int, float]:
    """Scores the neighbours of each of the best roots so far, until none of those is new."""
    scores, opened = {start: score(start)}, set[int]()
    while best := set(sorted(scores, key=scores.__getitem__)[-_PATIENCE:]) - opened:
        opened.add(x := max(best, key=scores.__getitem__))
        scores |= {y: score(y) for y in _neighbours(tree, x) if y not in scores}
    return scores


def _neighbours(tree: SpeciesTree, x: int) -> list[int]:
    """The possible roots whose edges touch that of x."""
    above, top = tree.parent[x], tree.children[0]
    twin = {top[1]: top[0]} if len(top) == 2 else {}
    beside = tree.children[top[1]] if twin and not above else tree.children[above]
    return [twin.get(y, y) for y in (*tree.children[x], *beside, above) if y]
