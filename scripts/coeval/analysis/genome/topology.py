"""Finds a binary species tree by sweeping all families as one forest, dropping some if needed."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import numpy.typing as npt

from coeval.model.gene_tree import GeneTree
from coeval.model.masks import members
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.solver.forest import Forest
from coeval.solver.graphs import join
from coeval.solver.scenario import species_tree_of
from coeval.solver.sweep import Group, Sweep


def find_topology(
    families: Iterable[tuple[GeneTree, Transfers, float]],
    species: Sequence[str],
    given: SpeciesTree | None,
) -> SpeciesTree:
    """A tree on which all the families fit at once, if there is one; else one for most of them.

    Each family must be feasible alone, and on the given tree.
    """
    forest, weight = Forest(species), []
    shared: dict[int, int] = {}
    for tree, transfers, own in families:
        added = forest.add(tree, transfers)
        weight.append(own)
        # Most zones recur in family after family, and one copy of each is enough.
        forest.zone[added.start :] = [shared.setdefault(z, z) for z in forest.zone[added.start :]]
    del shared
    bounds = [*forest.roots, len(forest)]
    if given is not None:
        forest = forest.with_given(given)
    if (sweep := Sweep(forest)).run():
        return species_tree_of(sweep)[0].undated()

    # Find the topology first. Without times, a stuck group has a conflict and is not just waiting.
    del sweep
    shape = _Forced(forest.untimed(), bounds, weight)
    shape.finish(largest_first=True)
    if not shape.sweep.arbitrary:
        return species_tree_of(shape.sweep)[0].undated()
    lost = shape.lost
    del shape
    timed = _Forced(forest, bounds, weight)
    timed.give_up(lost)
    timed.finish(largest_first=False)
    return species_tree_of(timed.sweep)[0].undated()


class _Forced:
    """A sweep that gives up families whenever it is stuck."""

    def __init__(self, forest: Forest, bounds: list[int], weight: list[float]) -> None:
        self.sweep = Sweep(forest)
        self.lost: list[int] = []
        self._bounds, self._weight = bounds, dict(enumerate(weight))

    def give_up(self, families: list[int]) -> None:
        self.lost += families
        for family in families:
            self.sweep.set_aside(range(self._bounds[family], self._bounds[family + 1]))

    def finish(self, largest_first: bool) -> None:
        while not self.sweep.run():
            groups = self.sweep.stuck_groups()
            if largest_first:
                groups = [max(groups, key=lambda group: group.species.bit_count())]
            self.give_up(min(filter(None, map(self._cut, groups)))[1])

    def _cut(self, group: Group) -> tuple[float, list[int]] | None:
        zones = defaultdict(list)
        for v, zone in group.holds.items():
            zones[bisect_right(self._bounds, v) - 1].append(zone)
        fixed = zones.pop(len(self._weight), [])
        distinct = {family: list(dict.fromkeys(held)) for family, held in zones.items()}
        return lightest_cut(group.species, distinct, self._weight, fixed)


# The lightest set of families to give up, so that a stuck group of species can be divided.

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
