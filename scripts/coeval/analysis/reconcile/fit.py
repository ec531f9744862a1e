"""Fits the model: first four tree-wide parameters, then the step probabilities of each branch.

The constants were chosen on simulations; docs/reconcile.md says which.
"""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.draws import UNSEEN_BOTH, draw
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import (
    DUPLICATE,
    MOVE,
    SEND,
    STEPS,
    Assumptions,
    Model,
    Rates,
    uniform_model,
)
from coeval.errors import InputError
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

MOST_FAMILIES, MOST_SPLITS = 2000, 3e6
"""Limits on the families that a model is fitted on, and on their subsplits in all."""
_FAMILIES_FOR_RATES, _CELLS_FOR_RATES = 150, 3e7
_ROUNDS, _DRAWS = 4, 10
_PRIOR_STEPS, _PRIOR_RATE_FACTOR, _PRIOR_RECEIPTS, _PRIOR_ORIGINS = 400, 10, 10, 30
"""The strength of each shrinkage prior, in pseudocounts from the model with tree-wide rates."""
_LEAST_IN_A_SUBSET = 20
_Weighted = Sequence[tuple[Clades, float]]


class Observed(NamedTuple):
    """The posterior mean counts on each branch, summed over some families: the E step of EM."""

    steps: Floats
    """By step and branch."""
    origins: Floats
    received: Floats


@dataclass(frozen=True)
class Fit:
    """The model of duplication, transfer and loss, as fitted to the families of a run."""

    tree: SpeciesTree
    completeness: Floats
    rates: Rates
    observed: Observed | None = None
    """Without it, all branches have the same rates."""
    families: int = 0
    """The number of families that it was fitted on."""

    def model(self, order: SpeciesTree | None = None) -> Model:
        """The probabilities on each branch. Transfers obey ``order``, a dated copy of the tree."""
        uniform = uniform_model(Branches.of(self.tree), self.rates, self.completeness)
        branches = uniform.branches if order is None else Branches.of(order, in_order=True)
        if self.observed is None:
            return uniform.with_receptivity(uniform.receptivity, branches)
        return _by_branch(uniform, self.observed, branches)


def fit_model(
    families: Iterable[PlainFamily], tree: SpeciesTree, assumed: Assumptions, seed: int
) -> Fit:
    """Fits the tree-wide rates, and then each branch's probabilities by Monte Carlo EM."""
    with_tree, without_tree = (
        _Subset(MOST_FAMILIES, MOST_SPLITS),
        _Subset(MOST_FAMILIES, MOST_SPLITS),
    )
    for family in families:
        (without_tree if family.genes_only else with_tree).add(family)
    strata = with_tree, without_tree
    fit = _fit_rates([x.thinned(tree) for x in strata], tree, assumed, Rates())
    weighted = _weighted(strata, tree)
    for number in range(_ROUNDS):
        observed = _observe(weighted, fit.model(), np.random.default_rng([seed, number]))
        fit = replace(fit, observed=observed, families=len(weighted))
    return fit


def fit_rates(
    chosen: Iterable[PlainFamily],
    tree: SpeciesTree,
    assumed: Assumptions,
    start: Rates | None = None,
) -> Fit:
    """The maximum a posteriori tree-wide rates. Each logarithm has a normal prior of SD 1."""
    subset = _Subset(MOST_FAMILIES, MOST_SPLITS, chosen)
    return _fit_rates([subset.thinned(tree)], tree, assumed, start or Rates())


def _fit_rates(
    strata: Sequence["_Subset"], tree: SpeciesTree, assumed: Assumptions, start: Rates
) -> Fit:
    from scipy.optimize import minimize

    families, completeness = _weighted(strata, tree), assumed.completeness_on(tree)
    branches, free = Branches.of(tree), [0, 1, 2] if assumed.transfers else [0, 2]
    prior_mean, total = np.log(Rates())[free], sum(weight for _, weight in families)

    def rates_of(logs: Floats) -> Rates:
        rates = np.zeros(len(Rates._fields))
        rates[free] = np.exp(logs)
        return Rates(*rates.tolist())

    def loss_and_share(logs: Floats) -> tuple[float, float]:
        model = uniform_model(branches, rates_of(logs), completeness)
        gain, from_root = _with_best_origin(families, model)
        return (((logs - prior_mean) ** 2).sum() / 2 - gain) / max(total, 1), from_root

    found = minimize(
        lambda logs: loss_and_share(logs)[0],
        np.log(np.array(start)[free]),
        method="L-BFGS-B",
        bounds=[(-9, 3)] * len(free),
        options={"eps": 1e-5, "ftol": 1e-5, "gtol": 1e-2},
    )
    return Fit(tree, completeness, rates_of(found.x)._replace(from_root=loss_and_share(found.x)[1]))


def _with_best_origin(families: _Weighted, model: Model) -> tuple[float, float]:
    """The log posterior at the best share of families that begin at the root, and that share.

    The tables do not depend on the share, which has the prior Beta(2, 2).
    """
    from scipy.optimize import minimize_scalar

    anywhere, root_odds = [], np.empty(len(families))
    weights = np.array([weight for _, weight in families])
    for i, (clades, weight) in enumerate(families):
        table = table_of(clades, model)
        anywhere.append(weight * table.log_likelihood)
        root_odds[i] = table.settled[-1, 0] / (model.origin * table.settled[-1]).sum()
    found = minimize_scalar(
        lambda share: (
            -(weights * np.log(1 - share + share * root_odds)).sum() - np.log(share * (1 - share))
        ),
        bounds=(0, 1),
        options={"xatol": 1e-9},
    )
    return fsum(anywhere) - found.fun, float(found.x)


def _observe(families: _Weighted, model: Model, random: np.random.Generator) -> Observed:
    size = model.branches.size
    steps, origins, received = np.zeros((UNSEEN_BOTH + 1) * size), np.zeros(size), np.zeros(size)
    for clades, weight in families:
        drawn = draw(clades, model, table_of(clades, model), _DRAWS, random)
        steps += weight * np.bincount(drawn.step * size + drawn.place, minlength=len(steps))
        origins += weight * np.bincount(drawn.place[drawn.parent < 0], minlength=size)
        received += weight * np.bincount(drawn.place[drawn.transferred > 0], minlength=size)
    by_step = steps.reshape(-1, size)[: len(STEPS)]
    return Observed(by_step / _DRAWS, origins / _DRAWS, received / _DRAWS)


def _by_branch(uniform: Model, observed: Observed, branches: Branches) -> Model:
    """Each branch's counts, shrunk towards the tree-wide rates times a factor for the branch.

    This is the M step. With k for the pseudocounts of each prior:

        rate factor = (duplications and transfers, in and out + k) / (their expectation + k)
        P(step) = (count of the step + k prior(step)) / (count of all steps + k)
        recipient weight = its prior mean * (transfers in + k) / (their expectation + k)

    The rate factor scales the prior of duplications, of transfers and of the recipient weight.
    """
    steps, origins, received = observed
    sent = steps[SEND] + steps[MOVE]

    def receipts(receptivity: Floats, among: Branches) -> Floats:
        """The expected transfers into each branch, per unit of its recipient weight."""
        return among.over_donors(sent / among.over_recipients(receptivity))

    prior = uniform.chance.copy()
    due = steps.sum(0) * prior[DUPLICATE:].sum(0)
    due += uniform.receptivity * receipts(uniform.receptivity, uniform.branches)
    rate_factor = (steps[DUPLICATE:].sum(0) + received + _PRIOR_RATE_FACTOR) / (
        due + _PRIOR_RATE_FACTOR
    )
    prior[DUPLICATE:] *= rate_factor
    chance = steps + _PRIOR_STEPS * prior / prior.sum(0)
    origin = origins + _PRIOR_ORIGINS * uniform.origin
    receptivity = usual = uniform.receptivity * rate_factor
    for _ in range(5):
        due = usual * receipts(receptivity, branches)
        receptivity = usual * (received + _PRIOR_RECEIPTS) / (due + _PRIOR_RECEIPTS)
    fitted = uniform._replace(chance=chance / chance.sum(0), origin=origin / origin.sum())
    return fitted.with_receptivity(receptivity, branches)


class _Subset:
    """The readable families with the lowest random keys, up to a number and to a total size.

    The size never leaves fewer than ``_LEAST_IN_A_SUBSET``.
    """

    def __init__(self, most: int, most_splits: float, families: Iterable[PlainFamily] = ()) -> None:
        self._most, self._most_splits = most, most_splits
        self._kept: list[tuple[int, str, int, PlainFamily]] = []  # the highest key is on top
        self._size, self._first_dropped = 0, (-inf, "", 0)
        self.population = 0
        """The number of families that it was drawn from."""
        for family in families:
            self.add(family)

    def add(self, family: PlainFamily) -> None:
        key, kept = (-family.random_key, family.source, family.position), self._kept
        self.population += family.was_read
        if not family.was_read or key < self._first_dropped:
            return
        heapq.heappush(kept, (*key, family))
        self._size += family.size
        while len(kept) > self._most or (
            self._size > self._most_splits and len(kept) > _LEAST_IN_A_SUBSET
        ):
            dropped = heapq.heappop(kept)
            self._size, self._first_dropped = self._size - dropped[3].size, dropped[:3]

    @property
    def families(self) -> list[PlainFamily]:
        return [entry[3] for entry in sorted(self._kept, reverse=True)]

    def thinned(self, tree: SpeciesTree) -> "_Subset":
        """A subset small enough for the many evaluations that fitting the rates takes."""
        few = _Subset(_FAMILIES_FOR_RATES, _CELLS_FOR_RATES / len(tree), self.families)
        few.population = self.population
        return few


def _weighted(strata: Sequence[_Subset], tree: SpeciesTree) -> _Weighted:
    """The clades of each family, weighted so that the strata keep their proportions.

    A family of the first stratum has weight 1. So thousands of single genes crowd out no gene tree.
    """
    stands_for = [x.population / max(len(x.families), 1) for x in strata]
    return [
        (clades, factor / (stands_for[0] or factor))
        for stratum, factor in zip(strata, stands_for, strict=True)
        for clades in clades_on(stratum.families, tree)
    ]


def random_subset(
    families: Iterable[PlainFamily], most: int, most_splits: float
) -> list[PlainFamily]:
    """The readable families with the lowest random keys, up to a number and to a total size."""
    return _Subset(most, most_splits, families).families


def clades_on(families: Iterable[PlainFamily], tree: SpeciesTree) -> Iterator[Clades]:
    """The clades of each family. One that is refused here gets its message when it is drawn."""
    for family in families:
        with suppress(InputError):
            yield Clades.of(family, tree)
