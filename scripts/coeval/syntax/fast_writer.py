"""``newick_writer`` compiled, for species trees with plain names and whole times."""

import struct
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from coeval.compiled import Ints, compiled, rows_of
from coeval.model.species_tree import SpeciesTree
from coeval.syntax import newick_writer

Bytes = NDArray[np.uint8]
_OPEN, _CLOSE, _COMMA, _COLON, _SEMICOLON, _ZERO = b"(),:;0"
_LATEST = 2**20
"""Times are ranked by counting, so they must be small."""
_PLAIN = np.array(
    [
        [0 < i < 128 and newick_writer.quote(name := start + chr(i)) == name for i in range(256)]
        for start in ("", "a")
    ]
)
"""Whether a byte needs no quotes at the start of a name, and further on."""


def write_topology(tree: SpeciesTree) -> str:
    return _text(tree, rows_of(tree.parent)) or newick_writer.write_topology(tree)


def write_ranked(tree: SpeciesTree) -> str:
    with suppress(struct.error):
        if text := _text(tree, rows_of(tree.parent, tree.time or ())):
            return text
    return newick_writer.write_ranked(tree)


def _text(tree: SpeciesTree, rows: Ints) -> str:
    names = np.frombuffer("\0".join(tree.name).encode(errors="surrogatepass"), np.uint8)
    return _write(rows, names, _PLAIN).tobytes().decode()


@compiled
def _write(tree: Ints, names: Bytes, plain: NDArray[np.bool_]) -> Bytes:
    """Empty if the names or the times are not so."""
    parent, time = tree[0], tree[-1]
    text, start = np.zeros(11 * len(parent) + len(names), np.uint8), _starts(names, plain)
    rank = _ranks(time) if len(tree) > 1 else start[:0]
    if len(start) != len(parent) + 1 or (len(tree) > 1 and not len(rank)):
        return text[:0]
    at = 0
    for x in range(len(parent)):
        following, mark = parent[x + 1] if x + 1 < len(parent) else -1, _OPEN
        while following != x:
            for i in range(start[x], start[x + 1] - 1):
                text[at] = names[i]
                at += 1
            if x and len(rank):
                at = _put_length(text, at, rank[time[x]] - rank[time[parent[x]]])
            x, mark = parent[x], _COMMA if following >= 0 else _SEMICOLON
            if x != following:
                text[at] = _CLOSE
                at += 1
        text[at] = mark
        at += 1
    return text[:at]


@compiled
def _starts(names: Bytes, plain: NDArray[np.bool_]) -> Ints:
    start, count = np.zeros(len(names) + 2, np.int64), 0
    for i in range(len(names) + 1):
        if i == len(names) or not names[i]:
            count += 1
            start[count] = i + 1
        elif not plain[int(i > start[count]), names[i]]:
            return start[:0]
    return start[: count + 1]


@compiled
def _ranks(time: Ints) -> Ints:
    latest = 0
    for t in time:
        latest = max(latest, t if t >= 0 else _LATEST)
    rank = np.zeros(latest + 1 if latest < _LATEST else 0, np.int64)
    for t in time[: len(time) if len(rank) else 0]:
        rank[t] = 1
    for t in range(1, len(rank)):
        rank[t] += rank[t - 1]
    return rank


@compiled
def _put_length(text: Bytes, at: int, length: int) -> int:
    text[at], power = _COLON, 1
    while power * 10 <= length:
        power *= 10
    while power:
        at += 1
        text[at], power = _ZERO + length // power % 10, power // 10
    return at + 1
