"""``check_history`` on arrays."""

import numpy as np

from coeval.compiled import Ints, guarded
from coeval.model.arrays import STAYS
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER
from coeval.model.places import OUTSIDE


@guarded
def is_history(genes: Ints, places: Ints, leaf_of: Ints, on: Ints) -> bool:
    """``on`` has each species vertex's parent and end. Three sides are not accepted."""
    size, parent, end = genes.shape[1], on[0], on[1]
    if places.shape[1] != size:
        return False
    taken = np.zeros(size, np.int64)
    for v in range(size):
        u, x, arrival = genes[0, v], places[0, v], places[1, v]
        if not OUTSIDE <= x < len(end) or genes[2, v] != (arrival != STAYS):
            return False
        if genes[2, v] and not OUTSIDE <= arrival < len(end):
            return False
        if genes[1, v] == GENE and not 0 <= x == leaf_of[0, genes[3, v]]:
            return False
        if not v:
            continue
        start = places[0, u]
        if genes[2, v] or x == OUTSIDE:
            if genes[1, u] != TRANSFER and start != OUTSIDE:
                return False
            start = arrival if genes[2, v] else start
        elif genes[1, u] == SPECIATION:
            if not 0 <= start < x < end[start]:
                return False
            side = x
            while parent[side] != start:
                side = parent[side]
            if taken[u] in (side, -1):
                return False
            taken[u] = -1 if taken[u] else side
        if x != OUTSIDE and not 0 <= start <= x < end[start]:
            return False
    return True
