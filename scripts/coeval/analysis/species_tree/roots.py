"""Compares rooted species trees by the likelihood of the families, and finds the best roots."""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.fit import clades_on, fit_rates, random_subset
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import Assumptions, Rates, uniform_model
from coeval.analysis.species_tree.findings import FamilyLikelihoods
from coeval.model.plain import PlainFamily
from coeval.model.rooting import possible_roots, rooted_above
from coeval.model.species_tree import SpeciesTree

Hypothesis = tuple[SpeciesTree, Rates]
MOST_FOR_ALL_ROOTS = 50
"""With more species, only the ``FINALISTS`` of a hill climb are evaluated on all families."""
FINALISTS = 12
_FAMILIES, _CELLS = 150, 2e7
"""Limits on the subset of families that the roots are shortlisted on."""
_PATIENCE = 6


class Hypotheses:
    """Rooted species trees with their rates. All have the species of ``base``."""

    def __init__(
        self, base: SpeciesTree, hypotheses: Iterable[Hypothesis], assumed: Assumptions
    ) -> None:
        self._base = base
        self._models = [
            (
                np.array([tree.leaf_of.get(name, -1) for name in base.name]),
                uniform_model(Branches.of(tree), rates, assumed.completeness_on(tree)),
            )
            for tree, rates in hypotheses
        ]

    def log_likelihoods(self, clades: Clades) -> list[float]:
        return [
            table_of(clades._replace(leaf=image[clades.leaf]), model).log_likelihood
            for image, model in self._models
        ]

    def of_families(self, families: Iterable[PlainFamily]) -> Iterator[FamilyLikelihoods]:
        """A row for each family that is neither too large nor has a species off the tree."""
        for family in families:
            for clades in clades_on([family], self._base):
                yield FamilyLikelihoods(
                    family.source,
                    family.position,
                    family.naming.unit or family.source,
                    family.naming.sampled,
                    len(family.genes),
                    sorted(set(clades.leaf.tolist())),
                    self.log_likelihoods(clades),
                )


def search_roots(
    tree: SpeciesTree, families: Sequence[PlainFamily], assumed: Assumptions
) -> tuple[list[int], Rates]:
    """Roots, the best first, and the rates on that one. It starts at the most even split."""
    roots, sizes = possible_roots(tree), tree.clade_sizes
    start = min(roots, key=lambda x: abs(2 * sizes[x] - sizes[0]))
    rates = fit_rates(families, rooted_above(tree, start), assumed).rates
    clades = list(clades_on(random_subset(families, _FAMILIES, _CELLS / len(tree)), tree))

    def score(x: int) -> float:
        hypotheses = Hypotheses(tree, [(rooted_above(tree, x), rates)], assumed)
        return float(np.sum([*map(hypotheses.log_likelihoods, clades)]))

    is_small = sizes[0] <= MOST_FOR_ALL_ROOTS
    scores = {x: score(x) for x in roots} if is_small else _climb(tree, start, score)
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    if ranked[0] != start:
        rates = fit_rates(families, rooted_above(tree, ranked[0]), assumed, rates).rates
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
