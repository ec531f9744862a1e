"""Finds a binary species tree by sweeping all families as one forest."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from coeval.analysis.genome.cuts import lightest_cut
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.solver.forest import Forest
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

    # Settle the shape first. There a stuck group is at fault itself, and not just waiting.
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
