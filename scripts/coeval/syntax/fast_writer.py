"""Writes the Newick of ``newick_writer`` with a compiled loop, for a scenario's species trees."""

import numpy as np
from numpy.typing import NDArray

from coeval.compiled import Ints, compiled, rows_of
from coeval.model.species_tree import SpeciesTree
from coeval.syntax import newick_writer

_OPEN, _CLOSE, _COMMA, _COLON, _SEMICOLON, _PERCENT, _S, _ZERO = b"(),:;%s0"
_DENSE = 2**20
"""Times are ranked by counting, so they must be small whole numbers."""


def write_topology(tree: SpeciesTree) -> str:
    return _filled(tree, rows_of(tree.parent))


def write_ranked(tree: SpeciesTree) -> str:
    time = tree.time
    if not time or set(map(type, time)) != {int} or not 0 <= min(time) <= max(time) < _DENSE:
        return newick_writer.write_ranked(tree)
    return _filled(tree, rows_of(tree.parent, time))


def _filled(tree: SpeciesTree, rows: Ints) -> str:
    text, order = _template(rows)
    names = map(tree.name.__getitem__, order.tolist())
    return text.tobytes().decode() % tuple(map(newick_writer.quote, names))


@compiled
def _template(tree: Ints) -> tuple[NDArray[np.uint8], Ints]:
    """The text with %s for each name, and the vertices in the order of these."""
    parent, time = tree[0], tree[-1]
    rank = np.zeros(time.max() + 1 if len(tree) > 1 else 0, np.int64)
    for x in range(len(parent) if len(rank) else 0):
        rank[time[x]] = 1
    for t in range(1, len(rank)):
        rank[t] += rank[t - 1]
    text, order = np.zeros(13 * len(parent), np.uint8), np.zeros_like(parent)
    at = named = 0
    for x in range(len(parent)):
        following = parent[x + 1] if x + 1 < len(parent) else -1
        mark = _OPEN
        while following != x:
            text[at], text[at + 1], order[named] = _PERCENT, _S, x
            at, named = at + 2, named + 1
            if x and len(rank):
                at = _put_length(text, at, rank[time[x]] - rank[time[parent[x]]])
            x, mark = parent[x], _COMMA if following >= 0 else _SEMICOLON
            if x != following:
                text[at] = _CLOSE
                at += 1
        text[at] = mark
        at += 1
    return text[:at], order


@compiled
def _put_length(text: NDArray[np.uint8], at: int, length: int) -> int:
    text[at], power = _COLON, 1
    while power * 10 <= length:
        power *= 10
    while power:
        at += 1
        text[at], power = _ZERO + length // power % 10, power // 10
    return at + 1
