"""A family's likelihood, summed over gene trees and histories by dynamic programming on clades.

For a clade u on a branch x with daughters l and r, with p the step probabilities of x:

    full(u, x) = own(u, x) + p_LEFT full(u, l) + p_RIGHT full(u, r) + p_MOVE away(u, x)
    own(u, x) = the sum over the subsplits (v, w) of u, in both orders, of weight(v, w) *
        (p_BOTH full(v, l) full(w, r) + p_DUPLICATE full(v, x) full(w, x)
         + p_SEND full(v, x) away(w, x))

For a gene, own is p_BOTH on its species' branch. away(u, x) is the mean of settled(u, y) over the
recipients y of x, by recipient weight. The likelihood is sum_x origin(x) settled(family, x).
"""

from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.branches import sum_over_recipients
from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND, Model
from coeval.analysis.reconcile.splits import splits_of
from coeval.compiled import compiled, compiled_step
from coeval.errors import InputError
from coeval.model.arrays import Floats, Ints
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

MOST_CELLS = 40_000_000
"""Clades times branches. Each takes 24 bytes."""


class Clades(NamedTuple):
    """A family's ``Splits`` as arrays."""

    leaf: Ints
    """The branch of each gene's species."""
    first_split: Ints
    """The position of each clade's first subsplit, and then the number of subsplits."""
    left: Ints
    right: Ints
    weight: Floats

    @classmethod
    def of(cls, family: PlainFamily, on: SpeciesTree) -> "Clades":
        """The clades of a family. It refuses one too large, or with a species off the tree."""
        if missing := set(family.species) - on.species:
            raise InputError(
                f"its species '{min(missing)}' is not in the run's species tree; set species_tree"
            )
        leaf = [on.leaf_of[name] for name in family.species]
        if family.tree:
            clade, left, right, weight = splits_of(family.tree, leaf, on)
        else:
            sample = family.sample
            assert sample is not None
            clade, left, right = (
                np.array(x, np.int64) for x in (sample.clade, sample.left, sample.right)
            )
            weight = np.array(sample.weight, np.float64)
        clades = clade.max(initial=0) + 1
        if clades * len(on) > MOST_CELLS:
            raise InputError(
                f"its {clades:,} possible clades times {len(on):,} branches are more than "
                f"the limit of {MOST_CELLS:,}; split it into subfamilies, or give fewer trees"
            )
        return cls(
            np.array(leaf), np.searchsorted(clade, np.arange(clades + 1)), left, right, weight
        )


class Table(NamedTuple):
    """By clade and branch: the probability that a lineage there leaves just the genes of the clade.

    The rows of each clade have their own scaling factor, so that they cannot underflow.
    """

    full: Floats
    settled: Floats
    """As ``full``, given no MOVE step before the clade's subsplit, as after an arrival."""
    away: Floats
    """As ``full``, for a copy that is transferred from the branch."""
    weight: Floats
    """The weight of each subsplit, adjusted for the scaling factors of its three clades."""
    log_likelihood: float


def table_of(clades: Clades, model: Model) -> Table:
    full, settled, away = np.empty((3, len(clades.first_split) - 1, model.branches.size))
    table = Table(full, settled, away, np.empty_like(clades.weight), 0.0)
    return table._replace(log_likelihood=_fill(clades, model, table))


@compiled
def _fill(clades: Clades, model: Model, table: Table) -> float:
    count, size = table.full.shape
    log_scale, own, spare = np.zeros(count), np.empty(size), np.empty(size)
    for u in range(count):
        own[:] = 0.0
        splits = range(clades.first_split[u], clades.first_split[u + 1])
        if u < len(clades.leaf):
            own[clades.leaf[u]] = model.chance[BOTH, clades.leaf[u]]
        else:
            log_scale[u] = -np.inf
        for i in splits:
            log_scale[u] = max(log_scale[u], log_scale[clades.left[i]] + log_scale[clades.right[i]])
        for i in splits:
            v, w = clades.left[i], clades.right[i]
            table.weight[i] = clades.weight[i] * np.exp(log_scale[v] + log_scale[w] - log_scale[u])
            _add_split(model, table, v, w, table.weight[i], own)
        scale = sum(own)
        log_scale[u] += np.log(scale)
        for i in splits:
            table.weight[i] /= scale
        _add_paths(model, own, 1 / scale, table.settled[u], table.away[u], table.full[u], spare)
    likelihood = 0.0
    for x in range(size):
        likelihood += model.origin[x] * table.settled[count - 1, x]
    return float(np.log(likelihood) + log_scale[count - 1])


@compiled_step
def _add_split(model: Model, table: Table, v: int, w: int, weight: float, own: Floats) -> None:
    """Adds the probability that the next step on each branch divides a clade into v and w."""
    left, right, chance = model.branches.left, model.branches.right, model.chance
    full_v, full_w, away_v, away_w = table.full[v], table.full[w], table.away[v], table.away[w]
    both, duplicate, send = chance[BOTH], chance[DUPLICATE], chance[SEND]
    for x in range(len(own)):
        transfer = full_v[x] * away_w[x] + full_w[x] * away_v[x]
        own[x] += weight * (2 * duplicate[x] * full_v[x] * full_w[x] + send[x] * transfer)
    for x in range(len(own)):
        if left[x] >= 0:
            speciation = full_v[left[x]] * full_w[right[x]] + full_w[left[x]] * full_v[right[x]]
            own[x] += weight * both[x] * speciation


@compiled_step
def _add_paths(
    model: Model,
    own: Floats,
    factor: float,
    settled: Floats,
    away: Floats,
    full: Floats,
    spare: Floats,
) -> None:
    """Fill a clade's rows, by adding the steps that can come before its subsplit."""
    left, right, chance = model.branches.left, model.branches.right, model.chance
    for x in range(len(own) - 1, -1, -1):
        total = own[x] * factor
        if left[x] >= 0:
            total += chance[LEFT, x] * settled[left[x]] + chance[RIGHT, x] * settled[right[x]]
        settled[x] = total * (1 / (1 - chance[MOVE, x]))
        spare[x] = model.receptivity[x] * settled[x]
    sum_over_recipients(model.branches, spare, away)
    for x in range(len(own) - 1, -1, -1):
        away[x] /= model.all_receptivity[x]
        full[x] = own[x] * factor + chance[MOVE, x] * away[x]
        if left[x] >= 0:
            full[x] += chance[LEFT, x] * full[left[x]] + chance[RIGHT, x] * full[right[x]]
