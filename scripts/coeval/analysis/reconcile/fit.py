"""Fits the model: first four rates for the whole tree, then chances of its own for each branch.

The constants were chosen on simulations; docs/reconcile.md says which.
"""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import fsum
from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.draws import NOT_SEEN, draw
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import (
    DUPLICATE,
    MOVE,
    SEND,
    STEPS,
    Model,
    Rates,
    completeness_of,
    uniform_model,
)
from coeval.errors import InputError
from coeval.model.arrays import Floats
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

MOST_FAMILIES, MOST_SPLITS = 2000, 3e6
"""Of the families that a model is fitted on."""
_FAMILIES_FOR_RATES, _CELLS_FOR_RATES = 150, 3e7
_ROUNDS, _DRAWS = 4, 10
_PRIOR_STEPS, _PRIOR_TEMPO, _PRIOR_RECEIPTS, _PRIOR_ORIGINS = 400, 10, 10, 30
"""How many observations the uniform model is worth, beside those of one branch."""
_LEAST_IN_A_SUBSET = 20


class Observed(NamedTuple):
    """What some families did on each branch, with each family weighing 1."""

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
    """How many it rests on."""

    def model(self, order: SpeciesTree | None = None) -> Model:
        """The chances on each branch. Transfers obey ``order``, a dated copy of the tree."""
        uniform = uniform_model(Branches.of(self.tree), self.rates, self.completeness)
        branches = uniform.branches if order is None else Branches.of(order, in_order=True)
        if self.observed is None:
            return uniform.with_appeal(uniform.appeal, branches)
        return _by_branch(uniform, self.observed, branches)


def fit_model(
    families: Iterable[PlainFamily], tree: SpeciesTree, completeness: Mapping[str, float], seed: int
) -> Fit:
    """Fits the rates, and then each branch's chances by drawing histories and counting steps."""
    chosen = random_subset(families, MOST_FAMILIES, MOST_SPLITS)
    fit, clades = fit_rates(chosen, tree, completeness), list(clades_on(chosen, tree))
    for number in range(_ROUNDS):
        observed = _observe(clades, fit.model(), np.random.default_rng([seed, number]))
        fit = replace(fit, observed=observed, families=len(clades))
    return fit


def fit_rates(
    chosen: Iterable[PlainFamily],
    tree: SpeciesTree,
    shares: Mapping[str, float],
    start: Rates | None = None,
) -> Fit:
    """The likeliest rates for the whole tree. Each logarithm has a normal prior of deviation 1."""
    from scipy.optimize import minimize

    few = random_subset(chosen, _FAMILIES_FOR_RATES, _CELLS_FOR_RATES / len(tree))
    families = list(clades_on(few, tree))
    completeness = completeness_of(tree, shares)
    branches, usual = Branches.of(tree), np.log(Rates()[:3])

    def loss_and_share(logs: Floats) -> tuple[float, float]:
        model = uniform_model(branches, Rates(*np.exp(logs))._replace(from_root=0.0), completeness)
        gain, from_root = _with_best_origin(families, model)
        return (((logs - usual) ** 2).sum() / 2 - gain) / max(len(families), 1), from_root

    found = minimize(
        lambda logs: loss_and_share(logs)[0],
        np.log((start or Rates())[:3]),
        method="L-BFGS-B",
        bounds=[(-9, 3)] * 3,
        options={"eps": 1e-5, "ftol": 1e-5, "gtol": 1e-2},
    )
    duplication, transfer, loss = np.exp(found.x).tolist()
    return Fit(tree, completeness, Rates(duplication, transfer, loss, loss_and_share(found.x)[1]))


def _with_best_origin(families: Sequence[Clades], model: Model) -> tuple[float, float]:
    """The log posterior at the best share of families that begin at the root, and that share.

    The tables do not depend on the share, which has the prior Beta(2, 2).
    """
    from scipy.optimize import minimize_scalar

    anywhere, root_odds = [], np.empty(len(families))
    for i, clades in enumerate(families):
        table = table_of(clades, model)
        anywhere.append(table.log_likelihood)
        root_odds[i] = table.settled[-1, 0] / (model.origin * table.settled[-1]).sum()
    found = minimize_scalar(
        lambda share: -np.log(1 - share + share * root_odds).sum() - np.log(share * (1 - share)),
        bounds=(0, 1),
        options={"xatol": 1e-9},
    )
    return fsum(anywhere) - found.fun, float(found.x)


def _observe(families: Sequence[Clades], model: Model, random: np.random.Generator) -> Observed:
    size = model.branches.size
    steps, origins, received = np.zeros((NOT_SEEN + 1) * size), np.zeros(size), np.zeros(size)
    for clades in families:
        drawn = draw(clades, model, table_of(clades, model), _DRAWS, random)
        steps += np.bincount(drawn.step * size + drawn.place, minlength=len(steps))
        origins += np.bincount(drawn.place[drawn.parent < 0], minlength=size)
        received += np.bincount(drawn.place[drawn.transferred > 0], minlength=size)
    by_step = steps.reshape(-1, size)[: len(STEPS)]
    return Observed(by_step / _DRAWS, origins / _DRAWS, received / _DRAWS)


def _by_branch(uniform: Model, observed: Observed, branches: Branches) -> Model:
    """A model from each branch's own counts, drawn towards the uniform one at its own tempo."""
    steps, origins, received = observed
    sent = steps[SEND] + steps[MOVE]

    def receipts(appeal: Floats, among: Branches) -> Floats:
        """What each branch would receive for each unit of its own appeal."""
        return among.over_donors(sent / among.over_recipients(appeal))

    prior = uniform.chance.copy()
    due = steps.sum(0) * prior[DUPLICATE:].sum(0)
    due += uniform.appeal * receipts(uniform.appeal, uniform.branches)
    tempo = (steps[DUPLICATE:].sum(0) + received + _PRIOR_TEMPO) / (due + _PRIOR_TEMPO)
    prior[DUPLICATE:] *= tempo
    chance = steps + _PRIOR_STEPS * prior / prior.sum(0)
    origin = origins + _PRIOR_ORIGINS * uniform.origin
    appeal = usual = uniform.appeal * tempo
    for _ in range(5):
        due = usual * receipts(appeal, branches)
        appeal = usual * (received + _PRIOR_RECEIPTS) / (due + _PRIOR_RECEIPTS)
    fitted = uniform._replace(chance=chance / chance.sum(0), origin=origin / origin.sum())
    return fitted.with_appeal(appeal, branches)


def random_subset(
    families: Iterable[PlainFamily], most: int, most_splits: float
) -> list[PlainFamily]:
    """The readable families with the lowest random keys, up to a number and to a total size.

    The size never leaves fewer than ``_LEAST_IN_A_SUBSET``.
    """
    kept: list[tuple[int, str, int, PlainFamily]] = []  # the highest key is on top
    size, first_dropped = 0, None
    for family in families:
        key = -family.random_key, family.source, family.position
        if family.shape is None or (first_dropped and key < first_dropped):
            continue
        heapq.heappush(kept, (*key, family))
        size += family.size
        while len(kept) > most or (size > most_splits and len(kept) > _LEAST_IN_A_SUBSET):
            dropped = heapq.heappop(kept)
            size, first_dropped = size - dropped[3].size, dropped[:3]
    return [entry[3] for entry in sorted(kept, reverse=True)]


def clades_on(families: Iterable[PlainFamily], tree: SpeciesTree) -> Iterator[Clades]:
    """The clades of each family. One that is refused here gets its message when it is drawn."""
    for family in families:
        with suppress(InputError):
            yield Clades.of(family, tree)
