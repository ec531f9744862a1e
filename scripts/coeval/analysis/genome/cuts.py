"""The lightest set of families to give up, so that a stuck group of species can split."""

from collections.abc import Mapping

import numpy as np
import numpy.typing as npt

from coeval.model.masks import members
from coeval.solver.parts import join

Floats = npt.NDArray[np.float32]
_CANDIDATES = 256
_MOST_CELLS = 20_000_000


def lightest_cut(
    species: int, zones: Mapping[int, list[int]], weight: Mapping[int, float], fixed: list[int]
) -> tuple[float, list[int]] | None:
    """The weight and the families of a light cut; None if the ``fixed`` zones allow no split.

    ``zones`` has the held zones of each family. Finding the lightest cut is hard, so this tries
    the clusters of an average-linkage clustering and the commonest zones.
    """
    blocks = join(fixed)
    blocks += [1 << s for s in members(species & ~sum(blocks))]
    if len(blocks) < 2:
        return None
    support: dict[int, float] = {}
    for family, held in zones.items():
        for zone in held:
            support[zone] = support.get(zone, 0) + weight[family]
    common = sorted(support, key=lambda zone: -support[zone])
    heaviest = common[: _MOST_CELLS // len(blocks)]
    touches = _touches(heaviest, blocks)
    shares = np.array([support[zone] for zone in heaviest], dtype=np.float64)
    candidates = _clusters(blocks, (touches.T * shares) @ touches)
    candidates += [sum(b for b in blocks if b & zone) for zone in common[:_CANDIDATES]]
    sides = list(dict.fromkeys(min(c, species ^ c) for c in candidates if c != species))

    holders: dict[int, list[int]] = {zone: [] for zone in support}
    for family, held in zones.items():
        for zone in held:
            holders[zone].append(family)
    best: tuple[float, list[int]] | None = None
    for side in sides:
        lost: dict[int, None] = {}
        cost = 0.0
        for zone in common:
            if zone & side not in (0, zone):
                cost += sum(weight[family] for family in holders[zone] if family not in lost)
                lost.update(dict.fromkeys(holders[zone]))
                if best is not None and cost >= best[0]:
                    break
        else:
            best = cost, list(lost)
    return best


def _touches(zones: list[int], blocks: list[int]) -> Floats:
    """Whether each zone (a row) has a species of each block (a column)."""
    width = max(blocks).bit_length() // 8 + 1
    packed = np.frombuffer(b"".join(z.to_bytes(width, "little") for z in zones), dtype=np.uint8)
    bits = np.unpackbits(packed.reshape(len(zones), width), axis=1, bitorder="little")
    columns = [members(block) for block in blocks]
    starts = np.cumsum([0, *map(len, columns[:-1])])
    gathered = bits[:, [s for column in columns for s in column]]
    return np.maximum.reduceat(gathered, starts, axis=1).astype(np.float32)


def _clusters(blocks: list[int], together: npt.NDArray[np.float64]) -> list[int]:
    """Every cluster of an average-linkage clustering, the last made coming first."""
    from scipy.cluster.hierarchy import linkage  # slow to load, and most runs need no cut
    from scipy.spatial.distance import squareform

    # Dividing by how often each block is held keeps a rare species near its true neighbours.
    often = np.maximum(together.diagonal(), 1e-9)
    likeness = np.round(together / np.minimum.outer(often, often), 6)
    made = list(blocks)
    for i, j, *_ in linkage(squareform(1 - likeness, checks=False), "average")[:-1]:
        made.append(made[int(i)] | made[int(j)])
    return made[::-1]
