"""The orders that the transfers add to the tree's shape, as constraints for molecular clocks."""

import csv
import io
from collections.abc import Sequence

import numpy as np

from coeval.dating.posterior import Posterior
from coeval.dating.shape import Floats
from coeval.model.species_tree import SpeciesTree

SURE, ODDS = 0.99, 10
_FLOOR = 1 / 500
"""How near to 0 or 1 a probability is believed. Draws of a chain are not independent."""
MASS = 0.025
_HEADER = "Name,YoungerLeafA,YoungerLeafB,OlderLeafA,OlderLeafB,ProbabilityMass"


def constraints(found: Posterior) -> list[tuple[int, int]]:
    """The older and the younger species vertex. All follow one order, so none contradict."""
    shape, rank = found.shape, found.rank
    added = (found.older >= SURE) & (_odds(found.older) >= ODDS * _odds(found.prior))
    added &= shape.unrelated() & (rank[:, None] < rank[None, :])
    index = {x: i for i, x in enumerate(shape.inner.tolist())}
    implied, kept = [0] * len(rank), []
    for i in np.argsort(-rank).tolist():
        x = int(shape.inner[i])
        below = [index[y] for y in (x + 1, int(shape.second[x])) if y in index]
        for j in sorted([*below, *np.flatnonzero(added[i]).tolist()], key=rank.__getitem__):
            if not implied[i] >> j & 1:
                implied[i] |= implied[j] | 1 << j
                if j not in below:
                    kept.append((i, j))
    kept.sort(key=lambda pair: (rank[pair[0]], rank[pair[1]]))
    return [(int(shape.inner[i]), int(shape.inner[j])) for i, j in kept]


def _odds(probability: Floats) -> Floats:
    believed = np.clip(probability, _FLOOR, 1 - _FLOOR)
    return believed / (1 - believed)


def for_revbayes(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    return "".join("\t".join([*_leaves(tree, x), *_leaves(tree, y)]) + "\n" for x, y in pairs)


def for_mcmcdate(tree: SpeciesTree, pairs: Sequence[tuple[int, int]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"transfers{number}", *_leaves(tree, y), *_leaves(tree, x), MASS]
        for number, (x, y) in enumerate(pairs, 1)
    )
    return f"{_HEADER}\n{text.getvalue()}"


def _leaves(tree: SpeciesTree, x: int) -> list[str]:
    """A clock needs the names as they are, so one that could pass for a formula is avoided."""
    sides = (tree.species_below(y) for y in tree.children[x])
    return [min(side, key=lambda name: (not name[:1].isalnum(), name)) for side in sides]
