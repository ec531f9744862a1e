"""Samples histories from the posterior, by stochastic backtracking through a filled table.

Each term of a sum is chosen with probability term / sum.
"""

from typing import NamedTuple

import numpy as np

from coeval.analysis.reconcile.likelihood import Clades, Table
from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND, Model
from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Bools, Floats, Ints
from coeval.model.gene_tree import (
    DUPLICATION,
    GENE,
    LOSS,
    SPECIATION,
    TRANSFER,
)
from coeval.model.histories import NOT_SEQUENCED, VERTICAL, Histories
from coeval.model.species_tree import SpeciesTree

LOST, NOT_SEEN, UNSEEN_BOTH = 6, 7, 8
"""In the place of a step: the copy is lost, it is a gene that was not sequenced, or it speciates
into two that only lead to such genes."""
_EVENT_OF_STEP = np.array(
    [SPECIATION] * 3 + [DUPLICATION, TRANSFER, TRANSFER, LOSS, NOT_SEQUENCED, SPECIATION]
)
_NOTHING, _UNSEEN = -1, -2
"""The clade of a copy that leaves no sampled gene, and of one that is known never to be lost."""
_STEP_WITHOUT_SPLIT = LEFT, RIGHT, MOVE, BOTH
_STEP_OF_WAY = BOTH, BOTH, SEND, SEND, DUPLICATE
"""The events that give a subsplit: a speciation or transfer either way round, or a duplication."""
_WAYS = len(_STEP_OF_WAY)


class Steps(NamedTuple):
    """The nodes of several histories, each in preorder."""

    parent: Ints
    """Within its own history."""
    step: Ints
    place: Ints
    transferred: Ints
    gene: Ints
    """Its position among the family's genes, or -1."""


class _Lineage(NamedTuple):
    """A gene copy whose history is yet to be drawn."""

    parent: int
    clade: int
    branch: int
    latest: int
    """The latest beginning of any branch that it or its ancestors were on."""
    may_move: bool
    transferred: bool


def draw(
    clades: Clades, model: Model, table: Table, count: int, random: np.random.Generator
) -> Steps:
    """Exact posterior samples of histories. Their origins are stratified to reduce variance."""
    origins = (random.permutation(count) + random.random(count)) / count
    return Steps(*_draw(clades, model, table, origins, random).T.copy())


def histories_of(steps: Steps) -> Histories:
    event = np.where(steps.gene >= 0, GENE, _EVENT_OF_STEP[steps.step])
    start = np.append(np.flatnonzero(steps.parent < 0), len(event))
    arrival = np.where(steps.transferred, steps.place, VERTICAL)
    return Histories(start, steps.parent, event, steps.place, arrival, steps.gene)


def time_map(histories: Histories, order: SpeciesTree) -> tuple[Ints, Ints]:
    """A time for each node, as early as it can be, and one for the end of each branch.

    ``order`` has a rank for each speciation. Ranks are so far apart that any history fits between.
    """
    ends = np.array(order.time, np.int64) * (len(histories.event) + 1)
    begins = np.append(0, ends[order.parent[1:]])
    at_end = (histories.event == GENE) | (histories.event == SPECIATION)
    return _earliest(histories.above, histories.branch, at_end, begins, ends), ends


@compiled
def _earliest(above: Ints, branch: Ints, at_end: Bools, begins: Ints, ends: Ints) -> Ints:
    time = np.empty(len(above), np.int64)
    for v, x in enumerate(branch):
        time[v] = (
            ends[x] if at_end[v] else 1 + max(begins[x], time[above[v]] if above[v] >= 0 else 0)
        )
    return time


@compiled
def _draw(
    clades: Clades, model: Model, table: Table, origins: Floats, random: np.random.Generator
) -> Ints:
    """A row for each node, with the fields of ``Steps``. ``origins`` are numbers from 0 to 1.

    ``terms`` is room for the terms of one sum at a time.
    """
    rows, family = [(0, 0, 0, 0, 0)][:0], len(table.full) - 1
    terms = np.empty(max(_WAYS * len(clades.weight) + 4, len(model.origin)))
    for origin in origins:
        root, x = len(rows), _choose(model.origin * table.settled[family], origin)
        pending = [_Lineage(-1, family, x, model.branches.begins[x], False, False)]
        while pending:
            lineage, v, gene = pending.pop(), len(rows) - root, -1
            x, u = lineage.branch, lineage.clade
            if u == _NOTHING and random.random() >= model.unsequenced[x]:
                step = LOST
            elif u < 0 and model.branches.left[x] < 0:
                step = NOT_SEEN
            elif u < 0:
                step = UNSEEN_BOTH
                for daughter in model.branches.right[x], model.branches.left[x]:
                    pending.append(_heir(model, lineage, v, _UNSEEN, daughter, False))
            else:
                step, first, second = _next_step(clades, model, table, lineage, terms, random)
                if step == BOTH and u < len(clades.leaf):
                    gene = u
                else:
                    here, there = x, x
                    if step <= RIGHT:
                        here, there = model.branches.left[x], model.branches.right[x]
                    elif step >= SEND:
                        there = _recipient(model, table.settled[second], lineage, terms, random)
                    pending.append(_heir(model, lineage, v, second, there, step >= SEND))
                    pending.append(_heir(model, lineage, v, first, here, False))
            rows.append((lineage.parent, step, x, int(lineage.transferred), gene))
    return np.array(rows)


@compiled_step
def _next_step(
    clades: Clades,
    model: Model,
    table: Table,
    lineage: _Lineage,
    terms: Floats,
    random: np.random.Generator,
) -> tuple[int, int, int]:
    """The step, and the clades of its two children. The second goes right, or is transferred."""
    u, x, chance, full, away = lineage.clade, lineage.branch, model.chance, table.full, table.away
    left, right = model.branches.left[x], model.branches.right[x]
    is_inner = left >= 0
    onward = full[u] if lineage.may_move else table.settled[u]
    terms[0] = chance[LEFT, x] * onward[left] if is_inner else 0.0
    terms[1] = chance[RIGHT, x] * onward[right] if is_inner else 0.0
    terms[2] = chance[MOVE, x] * away[u, x] if lineage.may_move else 0.0
    terms[3] = 1.0 if u < len(clades.leaf) and clades.leaf[u] == x else 0.0  # after scaling
    first_split, count = clades.first_split[u], 4
    for i in range(first_split, clades.first_split[u + 1]):
        v, w, weight = clades.left[i], clades.right[i], table.weight[i]
        both = weight * chance[BOTH, x] if is_inner else 0.0
        terms[count] = both * full[v, left] * full[w, right]
        terms[count + 1] = both * full[w, left] * full[v, right]
        terms[count + 2] = weight * chance[SEND, x] * full[v, x] * away[w, x]
        terms[count + 3] = weight * chance[SEND, x] * full[w, x] * away[v, x]
        terms[count + 4] = weight * 2 * chance[DUPLICATE, x] * full[v, x] * full[w, x]
        count += _WAYS
    term = _choose(terms[:count], random.random())
    if term == 0:
        return LEFT, u, _NOTHING
    if term < 4:
        return _STEP_WITHOUT_SPLIT[term], _NOTHING, u
    split, way = first_split + (term - 4) // _WAYS, (term - 4) % _WAYS
    if way % 2:
        return _STEP_OF_WAY[way], clades.right[split], clades.left[split]
    return _STEP_OF_WAY[way], clades.left[split], clades.right[split]


@compiled_step
def _recipient(
    model: Model, settled: Floats, donor: _Lineage, terms: Floats, random: np.random.Generator
) -> int:
    """The branch that receives a transfer. ``settled`` is the row of the transferred clade."""
    branches, x = model.branches, donor.branch
    for y in range(len(settled)):
        is_related = y <= x < branches.subtree_end[y] or 0 < x <= y < branches.subtree_end[x]
        is_over = branches.ends[y] <= donor.latest
        terms[y] = 0.0 if is_related or is_over else model.receptivity[y] * settled[y]
    return _choose(terms[: len(settled)], random.random())


@compiled_step
def _heir(
    model: Model, lineage: _Lineage, vertex: int, clade: int, branch: int, transferred: bool
) -> _Lineage:
    """One of the two lineages that come of a step."""
    may_move = not transferred and (lineage.may_move or clade != lineage.clade)
    latest = max(lineage.latest, model.branches.begins[branch])
    return _Lineage(vertex, clade, branch, latest, may_move, transferred)


@compiled_step
def _choose(shares: Floats, uniform: float) -> int:
    rest, chosen = uniform * sum(shares), -1
    for i in range(len(shares)):
        if shares[i] > 0:
            rest, chosen = rest - shares[i], i
            if rest < 0:
                break
    return chosen
