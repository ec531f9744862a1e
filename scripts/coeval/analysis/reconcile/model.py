"""The probability of each step of a gene lineage on each branch, given that it leaves a gene.

This is the undated duplication-transfer-loss model, conditioned on survival to a sampled gene.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.branches import Branches
from coeval.compiled import compiled
from coeval.model.arrays import Floats
from coeval.model.species_tree import SpeciesTree

STEPS = BOTH, LEFT, RIGHT, DUPLICATE, SEND, MOVE = range(6)
"""A lineage speciates and survives in both daughters (on a leaf: it is a gene), or in only one; it
duplicates; it is transferred and the donor's copy survives (SEND), or that copy is lost (MOVE)."""
_ROUNDS = 12


class Rates(NamedTuple):
    """The tree-wide rates, per gene and branch: relative to a rate of 1 for speciation."""

    duplication: float = 0.1
    transfer: float = 0.1
    loss: float = 0.3
    from_root: float = 0.5
    """The share of families that begin at the root."""


class Model(NamedTuple):
    """The probabilities of each step, origin and recipient, by branch."""

    branches: Branches
    chance: Floats
    """By step and branch. Those of a branch sum to 1."""
    origin: Floats
    """The probability that a family originates on each branch."""
    receptivity: Floats
    """The recipient weight: a transfer picks among its possible recipients in proportion to it."""
    all_receptivity: Floats
    """For each donor, the sum of ``receptivity`` over its possible recipients."""
    unsequenced: Floats
    """The probability that a copy which leaves no sampled gene reached every species below, and
    was sequenced in none."""

    def with_receptivity(self, receptivity: Floats, branches: Branches) -> "Model":
        total = branches.over_recipients(receptivity)
        return self._replace(branches=branches, receptivity=receptivity, all_receptivity=total)


class Assumptions(NamedTuple):
    """What the user has said about the model."""

    completeness: Mapping[str, float] = {}
    """The sequenced share of each genome. A species without a share is complete."""
    transfers: bool = True

    def completeness_on(self, tree: SpeciesTree) -> Floats:
        return np.array([self.completeness.get(name, 1.0) for name in tree.name])


def uniform_model(branches: Branches, rates: Rates, completeness: Floats) -> Model:
    """The model with the same rates on all branches. ``completeness`` goes by branch."""
    weights = np.array([1, rates.duplication, rates.transfer, rates.loss])
    go, duplicate, send, lose = weights / weights.sum()
    recipients = branches.over_recipients(np.ones(branches.size))
    dies, dies_away = np.zeros(branches.size), np.zeros(branches.size)
    for _ in range(_ROUNDS):
        _update_extinction(
            branches, go, duplicate, lose + send * dies * dies_away, completeness, dies
        )
        dies_away = branches.over_recipients(dies) / recipients

    lives, is_leaf, left, right = 1 - dies, branches.left < 0, branches.left, branches.right
    chance = np.empty((len(STEPS), branches.size))
    chance[BOTH] = go * np.where(is_leaf, completeness, lives[left] * lives[right])
    chance[LEFT] = go * np.where(is_leaf, 0, lives[left] * dies[right])
    chance[RIGHT] = go * np.where(is_leaf, 0, dies[left] * lives[right])
    chance[DUPLICATE] = duplicate * lives**2
    chance[SEND] = send * lives * (1 - dies_away)
    chance[MOVE] = send * dies * (1 - dies_away)
    origin = (1 - rates.from_root) * lives / lives.sum()
    origin[0] += rates.from_root
    unseen = np.where(is_leaf, go * (1 - completeness), 0)
    for x in np.flatnonzero(~is_leaf)[::-1] if unseen.any() else ():
        unseen[x] = go * unseen[left[x]] * unseen[right[x]]
    all_receptivity = branches.over_recipients(lives)
    return Model(branches, chance / chance.sum(0), origin, lives, all_receptivity, unseen / dies)


@compiled
def _update_extinction(
    branches: Branches, go: float, duplicate: float, lose: Floats, complete: Floats, dies: Floats
) -> None:
    """One fixed-point iteration for the extinction probability E: that of leaving no sampled gene.

    E(x) = lose(x) + duplicate E(x)^2 + go E(left) E(right). On a leaf, the last term is
    go (1 - completeness). ``lose`` includes a transfer after which both copies go extinct.
    """
    left, right = branches.left, branches.right
    for x in range(len(left) - 1, -1, -1):
        below = dies[left[x]] * dies[right[x]] if left[x] >= 0 else 1 - complete[x]
        dies[x] = lose[x] + duplicate * dies[x] ** 2 + go * below
