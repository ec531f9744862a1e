"""Counts the events of a history that the checker has accepted, in compiled code."""

import numpy as np

from coeval.compiled import Ints, compiled
from coeval.model.arrays import STAYS, arrays_of, outline_of, place_rows
from coeval.model.gene_tree import GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree

PRESENT = TRANSFER + 1
"""The last column. The others count each kind of event."""


def count_events(tree: GeneTree, places: Places, on: SpeciesTree) -> Ints:
    """A row for each branch, with the events that ``Unwritten`` would add."""
    return _count(arrays_of(tree).rows, place_rows(places), outline_of(on), places.complete)


@compiled
def _count(genes: Ints, places: Ints, on: Ints, complete: bool) -> Ints:
    parent = on[0]
    counts, entered = np.zeros((len(parent), PRESENT + 1), np.int64), np.zeros_like(parent)
    goes_on = np.zeros_like(genes[0])
    for v in range(genes.shape[1] - 1, -1, -1):
        u, event, x, start = genes[0, v], genes[1, v], places[0, v], places[1, v]
        if x == OUTSIDE:
            continue
        counts[x, event] += 1
        if complete:
            continue
        counts[x, LOSS] += event == TRANSFER and not goes_on[v]
        if not v:
            continue
        parted = start == STAYS and genes[1, u] == SPECIATION
        if start == STAYS:
            start, goes_on[u] = places[0, u], True
        while x != start:
            entered[x] += 1
            x = parent[x]
            counts[x, SPECIATION] += x != start or not parted
    for x in range(len(parent)):
        if x and not complete:
            counts[x, LOSS] += max(0, counts[parent[x], SPECIATION] - entered[x])
        counts[x, PRESENT] = counts[x, GENE] + counts[x, SPECIATION] > 0
    return counts
