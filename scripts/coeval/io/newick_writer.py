"""Writes Newick."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count
from operator import add, sub

from coeval.model.species_tree import SpeciesTree

_PLAIN_NAME = re.compile(r"[^\s()\[\],;:'\"=+\-@#>][^\s()\[\],;:'\"]*")


@lru_cache(maxsize=8192)
def quote(name: str) -> str:
    """A name as Newick. Those that a spreadsheet would run as a formula get quotes too."""
    return name if not name or _PLAIN_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"


def write(parent: Sequence[int], labels: Sequence[str]) -> str:
    """A tree in preorder, given the finished text of each vertex."""
    out, last = [], len(parent) - 1
    for v in range(len(parent)):
        following = parent[v + 1] if v < last else -1
        if following == v:
            out.append("(")
            continue
        out.append(labels[v])
        above = parent[v]
        while above != following:
            out.append(")" + labels[above])
            above = parent[above]
        out.append("," if v < last else ";")
    return "".join(out)


def write_topology(tree: SpeciesTree) -> str:
    return write(tree.parent, list(map(quote, tree.name)))


def write_ranked(tree: SpeciesTree) -> str:
    """A dated tree with one unit of length between one speciation and the next."""
    assert tree.time is not None
    rank = dict(zip(sorted(set(tree.time)), count()))
    step = [*map(rank.__getitem__, tree.time)]
    lengths = map(_length, map(sub, step, map(step.__getitem__, tree.parent)))
    labels = [*map(add, map(quote, tree.name), lengths)]
    labels[0] = quote(tree.name[0])
    return write(tree.parent, labels)


@lru_cache(maxsize=8192)
def _length(ranks: int) -> str:
    return f":{ranks}"


def write_dated(tree: SpeciesTree) -> str:
    """Newick with the branch lengths that the tree's times give, if it has any."""
    labels = list(map(quote, tree.name))
    if (time := tree.time) is not None:
        for x in range(1, len(tree)):
            labels[x] += f":{time[x] - time[tree.parent[x]]:.10g}"
    return write(tree.parent, labels)
