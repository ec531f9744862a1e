"""Decides whether a history can be timed with every event on the branch that its tool gave it.

Only transfers can break time. So the graph has a node for each departure and arrival, and for the
splits at the ends of their branches. A topological order times them, and a cycle forbids it.
"""

from collections import deque
from itertools import groupby

from coeval.model.gene_tree import GeneTree
from coeval.model.placement import departure_of
from coeval.model.places import OUTSIDE, Places
from coeval.model.recorded import ARRIVAL, DEPARTURE, SPLIT, Moment, Recorded
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers

_SEARCHES = 4
"""From how many transfers of a first cycle a shorter one is sought."""


def judge(tree: GeneTree, places: Places, on: SpeciesTree, transfers: Transfers) -> Recorded:
    if not tree.species_names:
        return Recorded(Status.EMPTY)
    if not places.arrival:
        return Recorded(Status.FEASIBLE, {SPLIT: {}, DEPARTURE: {}, ARRIVAL: {}})
    if transfers == Transfers.DIRECT:
        for c in sorted(places.arrival):
            if places.arrival[c] == places.place[tree.parent[c]] != OUTSIDE:
                cycle = (DEPARTURE, tree.parent[c]), (ARRIVAL, c)
                return Recorded(Status.TIME_CONFLICT, cycle=cycle)
    graph = _Graph(tree, places, on, transfers == Transfers.DIRECT)
    time = graph.order()
    if len(time) < len(graph.later):
        return Recorded(Status.TIME_CONFLICT, cycle=graph.moments(graph.short_cycle(time)))
    return Recorded(
        Status.FEASIBLE,
        {
            SPLIT: {x: time[x] for x in graph.splits},
            DEPARTURE: {v: time[node] for v, node in graph.departure.items()},
            ARRIVAL: {c: time[node] for c, node in graph.arrival.items()},
        },
    )


class _Graph:
    """A split's node is its species vertex. Those of transfers follow, and gates are negative."""

    def __init__(self, tree: GeneTree, places: Places, on: SpeciesTree, direct: bool) -> None:
        self.tree, self.places, self.on = tree, places, on
        self.later: dict[int, list[int]] = {}
        self.departure: dict[int, int] = {}
        self.arrival: dict[int, int] = {}
        self._add_transfers(direct)
        self.splits = sorted(node for node in self.later if node < len(on))
        self._add_splits()

    def _add_transfers(self, direct: bool) -> None:
        tree, place, later, above = self.tree, self.places.place, self.later, self.on.parent
        moments = set()
        for c, branch in self.places.arrival.items():
            if branch != OUTSIDE:
                moments.add((c, 0, branch))
                if (v := departure_of(tree, self.places, c)) >= 0:
                    moments.add((v, 1, place[v]))
        first, end, parent = len(above), tree.end, tree.parent
        path: list[tuple[int, int]] = []
        for node, (v, departs, branch) in enumerate(sorted(moments), first):
            while path and path[-1][0] <= v:
                path.pop()
            if direct and not departs and place[parent[v]] != OUTSIDE:
                node = self.departure[parent[v]]
            else:
                later[node] = []
                if path:
                    later[path[-1][1]].append(node)
            (self.departure if departs else self.arrival)[v] = node
            path.append((end[v], node))
            later[node].append(branch)
            if branch not in later:
                later[branch] = []
            if branch:
                later.setdefault(above[branch], []).append(node)

    def _add_splits(self) -> None:
        later, end, date = self.later, self.on.end, self.on.time
        path: list[int] = []
        for x in self.splits:
            while path and end[path[-1]] <= x:
                path.pop()
            if path:
                later[path[-1]].append(x)
            path.append(x)
        if date is not None:
            by_date = groupby(sorted(self.splits, key=date.__getitem__), key=date.__getitem__)
            for number, (_, same_date) in enumerate(by_date, 1):
                later[-number], later[-number - 1] = list(same_date), []
                for x in later[-number]:
                    later[x].append(-number - 1)

    def order(self) -> dict[int, int]:
        """The time of each node that no cycle holds up."""
        later, waits = self.later, dict.fromkeys(self.later, 0)
        for nodes in later.values():
            for node in nodes:
                waits[node] += 1
        ready = [node for node, count in waits.items() if not count]
        for done in ready:
            for node in later[done]:
                waits[node] -= 1
                if not waits[node]:
                    ready.append(node)
        return {node: time for time, node in enumerate(ready)}

    def short_cycle(self, timed: dict[int, int]) -> list[int]:
        """It starts at a transfer."""
        earlier = {b: a for a, nodes in self.later.items() if a not in timed for b in nodes}
        walk: dict[int, None] = {}
        node = min(earlier)
        while node not in walk:
            walk[node], node = None, earlier[node]
        first = [*walk][[*walk].index(node) :]
        starts = sorted(node for node in first if node >= len(self.on))[:_SEARCHES]
        return min(map(self._shortest_through, starts), key=self._length)

    def _length(self, cycle: list[int]) -> int:
        return sum(node >= len(self.on) for node in cycle)

    def _shortest_through(self, start: int) -> list[int]:
        """Breadth first, with splits for free, since the user counts transfers."""
        later, first = self.later, len(self.on)
        came_from, queue = {start: start}, deque([start])
        while start not in later[at := queue.popleft()]:
            for node in later[at]:
                if node not in came_from:
                    came_from[node] = at
                    (queue.append if node >= first else queue.appendleft)(node)
        cycle = [at]
        while cycle[-1] != start:
            cycle.append(came_from[cycle[-1]])
        return cycle[::-1]

    def moments(self, cycle: list[int]) -> tuple[Moment, ...]:
        """Without the moments that the cycle merely passes on its way along a tree."""
        first = len(self.on)
        found: list[Moment] = []
        held: dict[int, list[Moment]] = {node: [] for node in cycle if node >= first}
        for kind, nodes in ((DEPARTURE, self.departure), (ARRIVAL, self.arrival)):
            for v, node in nodes.items():
                if node in held:
                    held[node].append((kind, v))
        for i, node in enumerate(cycle):
            before, after = cycle[i - 1], cycle[(i + 1) % len(cycle)]
            if node >= first:
                entry = next(m for m in held[node] if before >= first or self._starts(m) == before)
                found += dict.fromkeys((entry, self._exit(held[node], after, held)))
            elif node >= 0 and max(before, after) >= first:
                found.append((SPLIT, node))
        return tuple(
            (kind, v)
            for i, (kind, v) in enumerate(found)
            if kind != DEPARTURE
            or found[(i + 1) % len(found)][0] == ARRIVAL
            or (found[i - 1][0] == ARRIVAL and self.arrival[found[i - 1][1]] == self.departure[v])
        )

    def _branch(self, moment: Moment) -> int:
        kind, v = moment
        return self.places.place[v] if kind == DEPARTURE else self.places.arrival[v]

    def _starts(self, moment: Moment) -> int:
        return self.on.parent[self._branch(moment)]

    def _exit(self, own: list[Moment], after: int, held: dict[int, list[Moment]]) -> Moment:
        if after not in held:
            return next(moment for moment in own if self._branch(moment) == after)
        v = held[after][0][1]
        return next(m for m in reversed(own) if m[1] <= v < self.tree.end[m[1]])
