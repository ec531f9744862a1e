"""Repairs one family after another on one order of speciations."""

from coeval.checker.repair import check_repair
from coeval.errors import CheckError
from coeval.model.family import Family
from coeval.model.gene_tree import GeneTree
from coeval.model.placement import lowest_placement
from coeval.model.places import Places
from coeval.model.recorded import Recorded
from coeval.model.repair import Costs, Outcome, Repair
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.repair.changes import changes, dropped
from coeval.repair.cheapest import MOST_CELLS, Cheapest
from coeval.repair.skeleton import forget_false_splits, prune
from coeval.repair.start import Start, Starts
from coeval.repair.writer import Rebuilder, as_recorded
from coeval.solver.recorded import judge

LOWEST = "it has no recorded places, and starts from its lowest placement"
TIES = "it fits the given dates, but not the one order that equal dates were put in"
UNPRICED = "only steps above the first split or lineages that left no gene were dropped"


class Repairer:
    def __init__(self, order: SpeciesTree, costs: Costs, most_cells: int = MOST_CELLS) -> None:
        self.order, self.costs = order, costs
        self.starts, self._cheapest = Starts(order), Cheapest(order, costs, most_cells)

    def repair(self, family: Family, transfers: Transfers) -> Repair:
        """One that the checker has accepted."""
        start = self.starts.of(family)
        if isinstance(start, str):
            return Repair(Outcome.NOT_REPAIRED, start)
        found = self._unchanged(start, transfers) or self._changed(family, start, transfers)
        try:
            check_repair(start.tree, start.places, self.order, transfers, self.costs, found)
        except CheckError as error:
            raise CheckError(f"{family.source}, tree {family.position}: {error}") from None
        return found

    def _unchanged(self, start: Start, transfers: Transfers) -> Repair | None:
        if not start.is_recorded:
            return None
        tree, places = start.tree, start.places
        timing = judge(tree, places, self.order, transfers)
        if timing.status != Status.FEASIBLE:
            return None
        if not places.complete or 1 in map(len, tree.children):
            tree, places = as_recorded(tree, places, self.order)
            timing = judge(tree, places, self.order, transfers)
        return Repair(Outcome.UNCHANGED, "", tree, places, timing)

    def _changed(self, family: Family, start: Start, transfers: Transfers) -> Repair:
        old, order = prune(start.tree, start.places), self.order
        if not start.is_recorded:
            forget_false_splits(old, order)
        new, free, cost, exact = self._cheapest.find(old, transfers == Transfers.DIRECT)
        copied = [start.is_recorded and is_free for is_free in free]
        copied[0] &= new.branch[0] == old.branch[0]
        rebuilder = Rebuilder(start.tree, start.places, order, new, copied)
        without, tree, places, timing = self._fitting(rebuilder, transfers)
        gone = sorted([*without, *rebuilder.lost]) if start.is_recorded else []
        notes = [LOWEST] * (not start.is_recorded) + [UNPRICED] * (start.is_recorded and not cost)
        if (cost or start.is_recorded) and _fits_tied_dates(family, transfers):
            notes.append(TIES)
        return Repair(
            Outcome.REPAIRED if cost or start.is_recorded else Outcome.UNCHANGED,
            "; ".join(notes),
            tree,
            places,
            timing,
            cost,
            exact,
            (*changes(old, new, free, order, self.costs), *map(dropped, gone)),
        )

    def _fitting(
        self, rebuilder: Rebuilder, transfers: Transfers
    ) -> tuple[set[int], GeneTree, Places, Recorded]:
        """Keeps the unpriced parts that fit, and halves any group of them that does not."""
        without, groups, best = set(rebuilder.doubtful), [rebuilder.doubtful], None
        while groups or best is None:
            group = groups.pop() if groups else []
            tree, places = rebuilder.build(without.difference(group))
            timing = judge(tree, places, self.order, transfers)
            if timing.status == Status.FEASIBLE or not group:
                without.difference_update(group)
                best = tree, places, timing
            elif len(group) > 1:
                groups += group[len(group) // 2 :], group[: len(group) // 2]
        return without, *best


def _fits_tied_dates(family: Family, transfers: Transfers) -> bool:
    tree, on = family.tree, family.species_tree
    if tree is None or on is None or on.time is None:
        return False
    dates = [date for date, below in zip(on.time, on.children, strict=True) if below]
    if len(set(dates)) == len(dates):
        return False
    places = family.places or lowest_placement(tree, on)
    return judge(tree, places, on, transfers).status == Status.FEASIBLE
