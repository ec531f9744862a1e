"""``Forest`` as arrays: one gene tree, and after it a given tree if there is one."""

from typing import NamedTuple

import numpy as np

from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Ints
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER
from coeval.solver.forest import ANCHORED, FREE, IDLE

BITS = 62
"""Species in each word of a zone."""
SOUND, OVERLAPPING_TRANSFER, UNFIT = range(3)
"""A forest is unfit if a speciation has a label conflict, or more than two sides."""


class Forest(NamedTuple):
    """The trees as arrays, all indexed by vertex except ``partings``."""

    parent: Ints
    event: Ints
    transferred: Ints
    species: Ints
    kind: Ints
    end: Ints
    """Where the subtree ends."""
    zone: Ints
    """A row of words, with a bit for each species."""
    witness: Ints
    """The zone's last species, which stands for all of a held zone; -1 if it is empty."""
    same_zone: Ints
    """The first vertex with this zone, or -1 if the zone is too small to need a hold."""
    sides: Ints
    """A row with the two sides of an anchored speciation."""
    after: Ints
    """A row with the start and the stop of the ``partings`` that the vertex waits for."""
    partings: Ints
    """Rows of two vertices whose zones have to diverge."""


@compiled
def build(vertices: Ints, species: int, direct: bool, dates: Ints) -> tuple[int, Forest]:
    """``SOUND``, ``OVERLAPPING_TRANSFER`` or ``UNFIT``, and the forest.

    ``vertices`` has its first four fields as rows. ``dates`` has a row with the given tree's
    speciations from the oldest, and a row that says which of them begin a new date.
    """
    size = vertices.shape[1]
    numbers, pairs = np.full((4, size), -1), np.zeros((3, size, 2), np.int64)
    zone = np.zeros((size, (species - 1) // BITS + 1), np.int64)
    parent, event, transferred, species_of = vertices[0], vertices[1], vertices[2], vertices[3]
    kind, end, witness, same_zone = numbers[0], numbers[1], numbers[2], numbers[3]
    forest = Forest(
        parent, event, transferred, species_of, kind, end, zone, witness, same_zone,
        pairs[0], pairs[1], pairs[2],
    )  # fmt: skip
    if not _gather_zones(forest):
        return UNFIT, forest
    _number_zones(forest)
    soundness, count = _add_transfers(forest) if direct else (SOUND, 0)
    older = level = count
    for i in range(dates.shape[1]):
        x, is_new_date = dates[0, i], dates[1, i]
        if is_new_date:
            older, level = level, count
        forest.after[x, 0], forest.after[x, 1] = older, level
        for side in range(2):
            forest.partings[count, side] = forest.sides[x, side]
        count += 1
    return soundness, forest


@compiled_step
def _gather_zones(forest: Forest) -> bool:
    """Fills the zones and kinds from the genes up. False if the forest is unfit."""
    zone, witness, kind, sides = forest.zone, forest.witness, forest.kind, forest.sides
    for v, s in enumerate(forest.species):
        kind[v] = IDLE if forest.event[v] == GENE else FREE
        forest.end[v], witness[v] = v + 1, s
        if s >= 0:
            zone[v, s // BITS] = 1 << s % BITS
    for c in range(len(kind) - 1, 0, -1):
        v = forest.parent[c]
        if v < 0:
            continue
        forest.end[v] = max(forest.end[v], forest.end[c])
        if forest.transferred[c] or witness[c] < 0:
            continue
        if forest.event[v] == SPECIATION and witness[v] >= 0:
            if kind[v] == ANCHORED or overlap(zone, v, zone, c):
                return False
            kind[v], sides[v, 1] = ANCHORED, sides[v, 0]
        sides[v, 0], witness[v] = c, max(witness[v], witness[c])
        for word in range(zone.shape[1]):
            zone[v, word] |= zone[c, word]
    return True


@compiled_step
def _add_transfers(forest: Forest) -> tuple[int, int]:
    """Rule 5: a direct transfer waits for donor and recipient to diverge. Counts such pairs."""
    soundness, count = SOUND, 0
    for v, event in enumerate(forest.event):
        first, c = count, v + 1
        while event == TRANSFER and forest.witness[v] >= 0 and c < forest.end[v]:
            if forest.transferred[c] and forest.witness[c] >= 0:
                forest.partings[count, 0], forest.partings[count, 1] = v, c
                count += 1
                if overlap(forest.zone, v, forest.zone, c):
                    soundness = OVERLAPPING_TRANSFER
            c = forest.end[c]
        forest.after[v, 0], forest.after[v, 1] = first, count
    return soundness, count


@compiled
def _number_zones(forest: Forest) -> None:
    """Fills ``same_zone``, by a hash table with open addressing."""
    zone = forest.zone
    slots = np.full(2 * len(zone) + 1, -1)
    for v in range(len(zone)):
        if count_species(zone, v) < 2:
            continue
        key = 0
        for word in range(zone.shape[1]):
            key = (key ^ key >> 29 ^ zone[v, word]) * 0x2545F4914F6CDD1D
        slot = key % len(slots)
        while slots[slot] >= 0 and not _are_equal(zone, v, slots[slot]):
            slot = (slot + 1) % len(slots)
        if slots[slot] < 0:
            slots[slot] = v
        forest.same_zone[v] = slots[slot]


@compiled_step
def _are_equal(sets: Ints, i: int, j: int) -> bool:
    differences = 0
    for word in range(sets.shape[1]):
        differences |= sets[i, word] ^ sets[j, word]
    return differences == 0


@compiled_step
def overlap(sets: Ints, i: int, others: Ints, j: int) -> bool:
    """Whether two sets of species, each a row of words, have one in common."""
    shared = 0
    for word in range(sets.shape[1]):
        shared |= sets[i, word] & others[j, word]
    return shared != 0


@compiled_step
def count_species(sets: Ints, i: int) -> int:
    count = 0
    for word in range(sets.shape[1]):
        count += bit_count(sets[i, word])
    return count


@compiled_step
def bit_count(word: int) -> int:
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count
