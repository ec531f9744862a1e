"""Repairs one family after another on one order of speciations, and lists what changed."""

from collections.abc import Iterator
from dataclasses import replace

from coeval.analysis.repair.cheapest import MOST_CELLS, SkeletonFinder
from coeval.analysis.repair.rebuild import STEM, Rebuilder
from coeval.analysis.repair.skeleton import NOWHERE, Skeleton, false_splits, prune
from coeval.analysis.repair.start import StartingHistories
from coeval.checker.repaired_history import check_repair
from coeval.errors import CheckError, blaming
from coeval.model.family import FamilyTree
from coeval.model.gene_tree import DUPLICATION, EVENT_NAMES, SPECIATION
from coeval.model.history import History
from coeval.model.repair import Change, Costs, Outcome, Repair
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Recorded, Status, Transfers
from coeval.solver.recorded import judge

LOWEST = "its file puts no events on branches, so the repair starts from the LCA mapping"
TIES = "it fits the given dates, but not the one order that equal dates were put in"
SHARED = "it was time-consistent alone, and was changed only to share the run's speciation order"
PATCHED = "it was drawn again in the run's order, and then changed for direct transfers"
UNPRICED = "only events above the genes' MRCA, or lineages that left no gene, were dropped"


class Repairer:
    """Finds the cheapest change that lets a history happen in ``order``."""

    def __init__(self, order: SpeciesTree, costs: Costs, most_cells: int = MOST_CELLS) -> None:
        self.costs, self.starts = costs, StartingHistories(order)
        self._cheapest = SkeletonFinder(costs, most_cells)

    def repair(self, family: FamilyTree, transfers: Transfers) -> Repair:
        """The cheapest repair of a family, which the checker has accepted."""
        start = self.starts.of(family)
        if isinstance(start, str):
            return Repair(Outcome.NOT_REPAIRED, start)
        if family.history and (timing := judge(start, transfers)).status == Status.FEASIBLE:
            if (whole := start.completed()).tree is not start.tree:  # its nodes have new numbers
                timing = judge(whole, transfers)
            found = Repair(Outcome.UNCHANGED, "", whole, timing)
        else:
            found = self._changed(family, start, transfers)
        with blaming(f"{family.source}, tree {family.position}"):
            check_repair(start, transfers, self.costs, found)
        return found

    def adopt(self, drawn: FamilyTree, transfers: Transfers) -> Repair:
        """A history that was drawn in the run's order. Only direct transfers can need a change."""
        found = self.repair(drawn, transfers)
        if found.outcome == Outcome.UNCHANGED:
            return replace(found, outcome=Outcome.REDRAWN)
        if found.outcome == Outcome.REPAIRED and transfers == Transfers.INDIRECT:
            raise CheckError(f"{drawn.source}, tree {drawn.position}: it does not fit its order")
        return replace(found, message=PATCHED, only_for_order=False) if found.history else found

    def _changed(self, family: FamilyTree, start: History, transfers: Transfers) -> Repair:
        old, is_recorded = prune(start), family.history is not None
        false = [] if is_recorded else false_splits(old, start.on)
        for node in false:
            old.branch[node] = NOWHERE
        new, free, cost, exact = self._cheapest.find(old, start.on, transfers == Transfers.DIRECT)
        copied = [is_recorded and is_free for is_free in free]
        copied[0] &= new.branch[0] == old.branch[0]
        rebuilder = Rebuilder(start, new, copied)
        without, history, timing = _fitting(rebuilder, transfers)
        gone = sorted([*without, *rebuilder.lost]) if is_recorded else []
        is_changed = bool(cost or is_recorded)
        notes = [] if is_recorded else [LOWEST]
        if is_recorded and not cost:
            notes.append(UNPRICED)
        own = family.placed() if is_changed and not false else None
        only_for_order = own is not None and judge(own, transfers).status == Status.FEASIBLE
        if own and only_for_order:
            notes.append(SHARED if own.on.time is None else TIES)
        return Repair(
            Outcome.REPAIRED if is_changed else Outcome.UNCHANGED,
            "; ".join(notes),
            history,
            timing,
            cost,
            exact,
            (*changes(old, new, free, start.on, self.costs), *map(dropped, gone)),
            only_for_order,
        )


def _fitting(rebuilder: Rebuilder, transfers: Transfers) -> tuple[set[int], History, Recorded]:
    """Keeps the unpriced parts that fit, and bisects any group of them that does not."""
    without, groups, best = set(rebuilder.doubtful), [rebuilder.doubtful], None
    while groups or best is None:
        group = groups.pop() if groups else []
        history = rebuilder.build(without.difference(group))
        timing = judge(history, transfers)
        if timing.status == Status.FEASIBLE or not group:
            without.difference_update(group)
            best = history, timing
        elif len(group) > 1:
            groups += group[len(group) // 2 :], group[: len(group) // 2]
    return without, *best


# What a repair changed, node by node and edge by edge, in the user's branch names.


def changes(
    old: Skeleton, new: Skeleton, free: list[bool], on: SpeciesTree, costs: Costs
) -> Iterator[Change]:
    for i, v in enumerate(old.vertex):
        if not free[i]:
            steps, hops = _steps(new, i, on), new.hops[i]
            cost = costs.change + costs.transfer * len(hops) + costs.loss * (len(steps) - len(hops))
            before, after = (", ".join(s) or "vertical" for s in (_steps(old, i, on), steps))
            yield Change(v, "edge", before, after, cost, old.hops[i], hops)
        if old.event[i] != new.event[i] or old.branch[i] != new.branch[i]:
            cost = costs.duplication * (new.event[i] == DUPLICATION)
            before, after = _event(old, i, on), _event(new, i, on)
            yield Change(v, "vertex", before, after, cost, branch=new.branch[i])


def dropped(part: int) -> Change:
    if part == STEM:
        return Change(0, "dropped", "the events above the genes' MRCA", "")
    return Change(part, "dropped", "a lineage that left no gene", "")


def _event(skeleton: Skeleton, i: int, on: SpeciesTree) -> str:
    x = skeleton.branch[i]
    return f"{EVENT_NAMES[skeleton.event[i]]} on {'no branch' if x == NOWHERE else on.name[x]}"


def _steps(skeleton: Skeleton, i: int, on: SpeciesTree) -> list[str]:
    """The transfers and losses on the edge above a node, in words."""
    above, name, steps = skeleton.parent[i], on.name, []
    at, is_past = skeleton.branch[above], skeleton.event[above] == SPECIATION
    for number, (donor, recipient) in enumerate((*skeleton.hops[i], (skeleton.branch[i], None))):
        lost, x = [], donor
        while x > at != NOWHERE and not (is_past and on.parent[x] == at):
            lost.append(sum(on.children[on.parent[x]]) - x)
            x = on.parent[x]
        steps += [f"loss on {name[x]}" for x in reversed(lost)]
        if recipient is not None:
            steps.append(f"transfer {on.route_in_words(donor, recipient)}")
            if donor != NOWHERE and (number or not skeleton.moved[i]):
                steps.append(f"loss on {name[donor]}")
            at, is_past = recipient, False
    return steps
