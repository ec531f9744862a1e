"""Tests a recorded history's places and genes, and its verdict: by its times, or by its cycle."""

import math
from collections.abc import Iterable
from itertools import groupby

from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import ARRIVAL, DEPARTURE, SPLIT, Moment, Recorded, Status, Transfers


def check_recorded(history: History, transfers: Transfers, verdict: Recorded) -> None:
    check_history(history)
    if (GENE in history.tree.event) == (verdict.status == Status.EMPTY):
        raise CheckError("a recorded history is empty exactly when it has no gene")
    timing = _Timing(history, transfers == Transfers.DIRECT)
    if verdict.status == Status.FEASIBLE:
        _check_speciations(history.on, verdict.times[SPLIT])
        timing.check_times(verdict.times)
    elif verdict.status == Status.TIME_CONFLICT:
        timing.check_cycle(verdict.cycle)
    elif verdict.status != Status.EMPTY:
        raise CheckError("a recorded history can only conflict in time")


def _check_speciations(on: SpeciesTree, time: dict[int, int]) -> None:
    """Tests the times of some speciations. If they are in order, the others fit between them."""
    ancestors: list[int] = []
    for x in sorted(time):
        while ancestors and not on.contains(ancestors[-1], x):
            ancestors.pop()
        if ancestors and time[ancestors[-1]] >= time[x]:
            raise CheckError(f"species vertex {x} is not later than its ancestor")
        ancestors.append(x)
    if (date := on.time) is not None:
        latest = -math.inf
        for _, level in groupby(sorted(time, key=date.__getitem__), key=date.__getitem__):
            times = [time[x] for x in level]
            if min(times) <= latest:
                raise CheckError("the speciations are not in the order of the given dates")
            latest = max(times)


class _Timing:
    """The time constraints that the transfers of one history impose."""

    def __init__(self, history: History, direct: bool) -> None:
        self.tree, self.on, self.direct = history.tree, history.on, direct
        self.place, self.arrival = history.place, history.arrival

    def check_times(self, times: dict[str, dict[int, int]]) -> None:
        """Tests the transfers' times. In between, a lineage only descends, which cannot fail."""
        place, parent, split = self.place, self.tree.parent, times[SPLIT]
        departure, arrival = times[DEPARTURE], times[ARRIVAL]

        def require_on(branch: int, time: float) -> None:
            start = split.get(self.on.parent[branch], math.inf) if branch else -math.inf
            if not start < time < split.get(branch, -math.inf):
                raise CheckError(f"a transfer is not within the time of branch {branch}")

        for c, branch in self.arrival.items():
            if branch == OUTSIDE:
                continue
            time, v = arrival.get(c, math.nan), parent[c]
            require_on(branch, time)
            while v >= 0 and place[v] == OUTSIDE:
                v = parent[v]
            if v < 0:
                continue
            require_on(place[v], left := departure.get(v, math.nan))
            if self._is_instant(c) and (left != time or place[v] == branch):
                raise CheckError(f"the direct transfer into {c} needs two branches at one time")
            if not self._is_instant(c) and left >= time:
                raise CheckError(f"the transfer into gene vertex {c} arrives before it leaves")
        for v, time in departure.items():
            while v >= 0:
                if v in arrival and arrival[v] >= time:
                    raise CheckError(f"a copy leaves gene vertex {v} before it has arrived")
                if v in arrival:
                    break
                if (v := parent[v]) in departure:
                    if departure[v] >= time:
                        raise CheckError(f"gene vertex {v} is not earlier than its descendant")
                    break

    def _is_instant(self, c: int) -> bool:
        return self.direct and self.place[self.tree.parent[c]] != OUTSIDE

    def check_cycle(self, cycle: tuple[Moment, ...]) -> None:
        if any(kind != SPLIT and self._branch((kind, v)) == OUTSIDE for kind, v in cycle):
            raise CheckError("a cycle may only hold transfers on the species tree")
        steps = list(zip(cycle, cycle[1:] + cycle[:1], strict=True))
        if len(cycle) == 2 and self._same_instant(*cycle) and len({*map(self._branch, cycle)}) == 1:
            return
        strict = [not self._same_instant(a, b) for a, b in steps]
        if not any(strict):
            raise CheckError("a cycle needs a moment that is before another")
        for (a, b), needs_time in zip(steps, strict, strict=True):
            if needs_time and not self._is_before(a, b):
                raise CheckError(f"the {a[0]} {a[1]} need not be before the {b[0]} {b[1]}")

    def _branch(self, moment: Moment) -> int:
        kind, v = moment
        if kind == DEPARTURE and v >= 0 and self.tree.event[v] == TRANSFER:
            return self.place[v]
        return self.arrival.get(v, OUTSIDE) if kind == ARRIVAL else OUTSIDE

    def _same_instant(self, a: Moment, b: Moment) -> bool:
        ends = [
            (DEPARTURE, self.tree.parent[v])
            if kind == ARRIVAL and self._is_instant(v)
            else (kind, v)
            for kind, v in (a, b)
        ]
        return ends[0] == ends[1]

    def _is_before(self, a: Moment, b: Moment) -> bool:
        on, (first, u), (then, v) = self.on, a, b
        if first == then == SPLIT:
            dated = on.time is not None and on.time[u] < on.time[v]
            return min(u, v) >= 0 and (dated or u < v < on.end[u])
        if first == SPLIT:
            return 0 <= u < self._branch(b) < on.end[u]
        if then == SPLIT:
            return on.contains(self._branch(a), v)
        return u < v < self.tree.end[u] or (u == v and (first, then) == (ARRIVAL, DEPARTURE))


def check_history(history: History) -> None:
    """Tests that the places form a history on the species tree, regardless of time."""
    tree, on, place, arrival = history.tree, history.on, history.place, history.arrival
    end, event = on.end, tree.event
    branches = {*place, *arrival.values()}
    if len(place) != len(tree) or min(branches) < OUTSIDE or max(branches) >= len(on):
        raise CheckError("each gene vertex needs a place on the species tree, or outside it")
    if arrival.keys() != set(tree.transfer_edges()):
        raise CheckError("the transfer edges, and no others, need an arrival")
    leaves = [on.leaf_of.get(name) for name in tree.species_names]
    species, taken, above = tree.species, set(), on.parent
    for v, u in enumerate(tree.parent):
        x = place[v]
        if event[v] == GENE and x != leaves[species[v]]:
            raise CheckError(f"gene vertex {v} is not at its species")
        if not v:
            continue
        start = place[u]
        if v in arrival or x == OUTSIDE:
            if event[u] != TRANSFER and start != OUTSIDE:
                raise CheckError(f"gene vertex {v} leaves its branch without a transfer")
            start = arrival.get(v, start)
        elif event[u] == SPECIATION:
            side = x if above[x] == start else _side(on, start, x)
            if side < 0 or (u, side) in taken:
                raise CheckError(f"the children of gene vertex {u} are not on different sides")
            taken.add((u, side))
            continue
        if x != OUTSIDE and not 0 <= start <= x < end[start]:
            raise CheckError(f"gene vertex {v} is not below the branch that its edge starts on")


def genes_of(tree: GeneTree) -> list[tuple[str, str]]:
    """The name and the species of each gene."""
    names = tree.species_names
    return [(name, names[s]) for name, s in zip(tree.name, tree.species, strict=True) if s >= 0]


def check_genes(tree: GeneTree, genes: Iterable[tuple[str, str]]) -> None:
    """Tests that a history has each gene of its family once, and no other."""
    if sorted(genes_of(tree)) != sorted(genes):
        raise CheckError("a history does not have just the genes of its family")


def _side(on: SpeciesTree, speciation: int, x: int) -> int:
    return next((y for y in on.children[speciation] if speciation >= 0 and on.contains(y, x)), -1)
