"""``Unwritten`` and ``lowest_placement`` compiled, and the count of events by branch."""

import numpy as np

from coeval.compiled import Ints, compiled, rows_of
from coeval.model.arrays import STAYS, arrays_of, outline_of, place_rows
from coeval.model.gene_tree import GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree

PRESENT = TRANSFER + 1
"""The last column. The others count each kind of event."""


def lowest_placement(tree: GeneTree, on: SpeciesTree) -> Places:
    leaves = rows_of([*map(on.leaf_of.__getitem__, tree.species_names)])
    place = _lowest(arrays_of(tree).rows, leaves, outline_of(on)).tolist()
    return Places(place, {c: place[c] for c in tree.transfer_edges()}, complete=False)


def count_events(tree: GeneTree, places: Places, on: SpeciesTree) -> Ints:
    """A row for each branch. The places are a lowest placement, or have passed the checker."""
    return _count(arrays_of(tree).rows, place_rows(places), outline_of(on), places.complete)


@compiled
def _lowest(genes: Ints, leaves: Ints, on: Ints) -> Ints:
    place: Ints = np.zeros_like(genes[0]) + OUTSIDE
    for v in range(len(place) - 1, -1, -1):
        if genes[3, v] >= 0:
            place[v] = leaves[0, genes[3, v]]
        if v and place[v] >= 0 and not genes[2, v]:
            x = place[v] if place[genes[0, v]] < 0 else place[genes[0, v]]
            while not x <= place[v] < on[1, x]:
                x = on[0, x]
            place[genes[0, v]] = x
    for v in range(1, len(place)):
        if place[v] < 0:
            place[v] = place[genes[0, v]]
    return place


@compiled
def _count(genes: Ints, places: Ints, on: Ints, complete: bool) -> Ints:
    counts = np.zeros((on.shape[1], PRESENT + 1), np.int64)
    for v in range(genes.shape[1]):
        if places[0, v] != OUTSIDE:
            counts[places[0, v], genes[1, v]] += 1
    if not complete:
        _add_unwritten(genes, places, on[0], counts)
    for x in range(len(counts)):
        counts[x, PRESENT] = counts[x, GENE] + counts[x, SPECIATION] > 0
    return counts


@compiled
def _add_unwritten(genes: Ints, places: Ints, parent: Ints, counts: Ints) -> None:
    size, above, event, place, arrival = genes.shape[1], genes[0], genes[1], places[0], places[1]
    first, following = np.zeros_like(above), np.zeros_like(above)  # of the children that stay
    parts, has_zone = np.zeros_like(above), np.zeros_like(above)
    for c in range(size - 1, 0, -1):
        v = above[c]
        has_zone[c] |= event[c] == GENE
        has_zone[v] |= has_zone[c] and arrival[c] == STAYS
        if arrival[c] == STAYS and place[c] != OUTSIDE:
            first[v], following[c] = c, first[v]
            parts[v] |= event[v] == SPECIATION and place[c] != place[v]

    split, forgotten = np.zeros_like(above), np.zeros_like(above)
    passed = np.zeros((2, len(parent)), np.int64)
    for v in range(size):
        x, c = place[v], first[v]
        if x == OUTSIDE:
            continue
        if arrival[v] != STAYS:
            _descend(parent, arrival[v], x, False, -v, passed, counts)
        counts[x, SPECIATION] -= event[v] == SPECIATION and (split[v] or not parts[v])
        counts[x, LOSS] += event[v] == TRANSFER and not c and not forgotten[v]
        counts[x, LOSS] -= event[v] == LOSS and forgotten[v]
        while c:
            if event[v] == SPECIATION and place[c] == x and not has_zone[c]:
                last = c
                while first[last]:
                    last = first[last]
                forgotten[last] = True
            parted = bool(parts[v] or split[v])
            split[c] = place[c] == x and parted
            _descend(parent, x, place[c], parted, v + 1 if parts[v] else -c, passed, counts)
            c = following[c]
    for y in range(1, len(parent)):
        counts[y, LOSS] += max(0, counts[parent[y], SPECIATION] - passed[0, y])


@compiled
def _descend(
    parent: Ints, start: int, x: int, parted: bool, lineage: int, passed: Ints, counts: Ints
) -> None:
    """``passed`` has how often each branch was entered, and the last lineage to split at it."""
    while x != start:
        passed[0, x] += 1
        x = parent[x]
        if passed[1, x] == lineage:
            return
        passed[1, x] = lineage
        counts[x, SPECIATION] += x != start or not parted
