"""The branches of a dated species tree as columns, cut into slices by its speciations.

Slice 0 lies above the root. At the end of a slice one column divides: a daughter branch keeps it,
and the other gets a new one. So a row of the table differs from the next in two cells at most.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from coeval.model.arrays import Ints
from coeval.model.species_tree import SpeciesTree


class Slices(NamedTuple):
    """The cells of the cost table: one for each branch in each slice that it lives in."""

    start: Ints
    """Where the cells of each slice start in a row of the table, and where the last end."""
    ending: Ints
    """The branch that ends with each slice but the last."""
    top: Ints
    """The first branch of each column."""
    column: Ints
    """This and the rest are by branch."""
    first: Ints
    last: Ints
    keeps: Ints
    """The daughter that keeps the column."""
    other: Ints
    """The other daughter, or -1 if it is left out."""


def cut(order: SpeciesTree, branches: Iterable[int]) -> Slices:
    """Slices these branches. With each must come its parent, and a daughter if it has any."""
    assert order.time is not None
    wanted, children = set(branches), order.children
    ending = sorted((x for x in wanted if children[x]), key=order.time.__getitem__)
    column, first, keeps, other = ([default] * len(order) for default in (0, 0, -1, -1))
    last, start, top = [len(ending)] * len(order), [0, 1], [0]
    for number, x in enumerate(ending):
        keeps[x], *more = below = [y for y in children[x] if y in wanted]
        last[x], column[keeps[x]] = number, column[x]
        for y in below:
            first[y] = number + 1
        for y in more:
            other[x], column[y] = y, len(top)
            top.append(y)
        start.append(start[-1] + len(top))
    lists = start, ending, top, column, first, last, keeps, other
    return Slices(*(np.array(values, np.int64) for values in lists))


def corridor(order: SpeciesTree, used: Iterable[int]) -> set[int]:
    """The branches that lead to these, and on from each of them to a species."""
    assert order.time is not None
    found = order.with_ancestors(used)
    for x in sorted(found):
        while (below := order.children[x]) and found.isdisjoint(below):
            found.add(x := max(below, key=order.time.__getitem__))
    return found
