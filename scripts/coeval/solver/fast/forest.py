"""``Forest`` as arrays: one gene tree, and after it a given tree if there is one."""

import numpy as np

from coeval.compiled import Ints, compiled
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER
from coeval.solver.forest import ANCHORED, FREE, IDLE

BITS = 62
"""Species in each word of a zone."""
KIND, END, MOVED, TOP, ZONE, LEFT, RIGHT, FIRST, LAST = range(9)
"""Rows. ``TOP`` is the last species of a vertex's zone, or -1. ``ZONE`` is the first vertex with
that zone, or -1 if it has fewer than two species. ``LEFT`` and ``RIGHT`` are the sides. The
partings that a vertex waits for are the pairs from ``FIRST`` up to ``LAST``."""
SOUND, OVERLAPPING_TRANSFER, UNFIT = range(3)
"""A forest is unfit if a speciation has a label conflict, or more than two sides."""


@compiled
def build(
    genes: Ints, species: int, direct: bool, given: Ints, dates: Ints
) -> tuple[int, Ints, Ints, Ints]:
    """Whether the forest is sound; its rows, zones and pairs.

    ``dates`` has the given speciations from the oldest, and which of them begin a new date.
    """
    size = genes.shape[1]
    forest = np.zeros((9, size + given.shape[1]), np.int64)
    zone = np.zeros((forest.shape[1], (species - 1) // BITS + 1), np.int64)
    pairs = np.zeros((forest.shape[1], 2), np.int64)
    for v in range(forest.shape[1]):
        s = genes[3, v] if v < size else given[1, v - size]
        forest[KIND, v] = IDLE if (genes[1, v] == GENE if v < size else s >= 0) else FREE
        forest[END, v], forest[TOP, v], forest[LEFT, v] = v + 1, s, -1
        forest[MOVED, v] = v < size and genes[2, v]
        if s >= 0:
            zone[v, s // BITS] = 1 << s % BITS
    if not _gather_zones(genes, given, forest, zone):
        return UNFIT, forest, zone, pairs
    _number_zones(forest, zone)

    state, count = SOUND, 0
    for v in range(size if direct else 0):
        forest[FIRST, v], c = count, v + 1
        while genes[1, v] == TRANSFER and forest[TOP, v] >= 0 and c < forest[END, v]:
            if forest[MOVED, c] and forest[TOP, c] >= 0:
                pairs[count, 0], pairs[count, 1] = v, c
                count += 1
                for w in range(zone.shape[1]):
                    if zone[v, w] & zone[c, w]:
                        state = OVERLAPPING_TRANSFER
            c = forest[END, c]
        forest[LAST, v] = count
    older = level = count
    for i in range(dates.shape[1]):
        if dates[1, i]:
            older, level = level, count
        x = size + dates[0, i]
        forest[FIRST, x], forest[LAST, x] = older, level
        pairs[count, 0], pairs[count, 1] = forest[LEFT, x], forest[RIGHT, x]
        count += 1
    return state, forest, zone, pairs


@compiled
def restrict(whole: Ints, leaves: Ints) -> Ints:
    """``SpeciesTree.restrict``: each vertex's parent, species, and number in the whole tree."""
    parent = whole[0]
    species, sides = np.zeros_like(parent) - 1, np.zeros_like(parent)
    for s in range(leaves.shape[1]):
        species[leaves[0, s]], sides[leaves[0, s]] = s, 2
    for x in range(len(parent) - 1, 0, -1):
        sides[parent[x]] += sides[x] > 0
    kept, image, count = np.zeros((3, len(parent)), np.int64), np.zeros_like(parent), 0
    for x in range(len(parent)):
        image[x] = image[parent[x]] if x else -1
        if sides[x] > 1:
            kept[0, count], kept[1, count], kept[2, count] = image[x], species[x], x
            image[x] = count
            count += 1
    return kept[:, :count].copy()


@compiled
def _gather_zones(genes: Ints, given: Ints, forest: Ints, zone: Ints) -> bool:
    size = genes.shape[1]
    for c in range(forest.shape[1] - 1, 0, -1):
        if c == size:
            continue
        v = genes[0, c] if c < size else size + given[0, c - size]
        forest[END, v] = max(forest[END, v], forest[END, c])
        if forest[MOVED, c] or forest[TOP, c] < 0:
            continue
        parts = v >= size or genes[1, v] == SPECIATION
        if parts and forest[TOP, v] >= 0:
            if forest[KIND, v] == ANCHORED:
                return False
            forest[KIND, v], forest[RIGHT, v] = ANCHORED, forest[LEFT, v]
        forest[LEFT, v], forest[TOP, v] = c, max(forest[TOP, v], forest[TOP, c])
        for w in range(zone.shape[1]):
            if parts and zone[v, w] & zone[c, w]:
                return False
            zone[v, w] |= zone[c, w]
    return True


@compiled
def _number_zones(forest: Ints, zone: Ints) -> None:
    """By a hash table with open addressing."""
    slots = np.zeros(2 * len(zone) + 1, np.int64)
    for v in range(len(zone)):
        top, words, key = forest[TOP, v], 0, 0
        for w in range(zone.shape[1]):
            words += zone[v, w] != 0
            key = (key ^ key >> 29 ^ zone[v, w]) * 0x2545F4914F6CDD1D
        forest[ZONE, v] = -1
        if top < 0 or (words == 1 and zone[v, top // BITS] == 1 << top % BITS):
            continue
        slot = key % len(slots)
        while slots[slot] and not _same(zone, v, slots[slot] - 1):
            slot = (slot + 1) % len(slots)
        slots[slot] = slots[slot] or v + 1
        forest[ZONE, v] = slots[slot] - 1


@compiled
def _same(zone: Ints, a: int, b: int) -> bool:
    differences = 0
    for w in range(zone.shape[1]):
        differences |= zone[a, w] ^ zone[b, w]
    return differences == 0
