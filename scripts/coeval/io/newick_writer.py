"""Writes Newick."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import count

from coeval.model.species_tree import SpeciesTree

_PLAIN_NAME = re.compile(r"[^\s()\[\],;:'\"=+\-@#>][^\s()\[\],;:'\"]*")


@lru_cache(maxsize=8192)
def quote(name: str) -> str:
    """A name as Newick. Those that a spreadsheet would run as a formula get quotes too."""
    return name if not name or _PLAIN_NAME.fullmatch(name) else "'" + name.replace("'", "''") + "'"


def write(parent: Sequence[int], labels: Sequence[str]) -> str:
    """A tree in preorder, given the finished text of each node."""
    out = []
    for v, following in enumerate([*parent[1:], -1]):  # the parent of the next node
        if following == v:
            out.append("(")
            continue
        out.append(labels[v])
        while (v := parent[v]) != following:
            out.append(")")
            out.append(labels[v])
        out.append(",")
    return "".join(out[:-1]) + ";"


def write_topology(tree: SpeciesTree) -> str:
    return write(tree.parent, list(map(quote, tree.name)))


def write_ranked(tree: SpeciesTree) -> str:
    """A dated tree with one unit of length between one speciation and the next."""
    assert tree.time is not None
    return _ranked(tuple(tree.parent), tuple(tree.name), tuple(tree.time))


@lru_cache(maxsize=128)  # the samples of a family often have the same species tree
def _ranked(parent: Sequence[int], names: Sequence[str], times: Sequence[float]) -> str:
    rank = dict(zip(sorted(set(times)), count()))
    step = [rank[time] for time in times]
    labels = [
        f"{name and quote(name)}:{own - step[above]}"
        for name, own, above in zip(names, step, parent, strict=True)
    ]
    labels[0] = quote(names[0])
    return write(parent, labels)


def write_dated(tree: SpeciesTree) -> str:
    """Newick with the branch lengths that the tree's times give, if it has any."""
    labels = list(map(quote, tree.name))
    if (time := tree.time) is not None:
        for x in range(1, len(tree)):
            labels[x] += f":{time[x] - time[tree.parent[x]]:.10g}"
    return write(tree.parent, labels)
