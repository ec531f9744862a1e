"""Decides whether a history can be timed with every event on the branch that its tool gave it.

Only transfers can conflict in time. So the graph has a node for each departure and arrival, and for
the speciations at the ends of their branches, with an arc from each node to those that must be
later. A topological sort gives their times, and a cycle proves that there are none.
"""

from collections import defaultdict, deque
from itertools import groupby

from coeval.model.history import OUTSIDE, History
from coeval.model.order import Pair, Pairs
from coeval.model.verdict import ARRIVAL, DEPARTURE, SPLIT, Moment, Recorded, Status, Transfers
from coeval.solver.graphs import strong_components

_SEARCHES = 4
"""From how many transfers of a first cycle a shorter one is sought."""


def judge(history: History, transfers: Transfers) -> Recorded:
    """Times for the transfers of a history, or a cycle that shows that there are none."""
    if not history.tree.species_names:
        return Recorded(Status.EMPTY)
    if not history.arrival:
        return Recorded(Status.FEASIBLE, {SPLIT: {}, DEPARTURE: {}, ARRIVAL: {}})
    graph, loops = _Graph(history, transfers), _within_a_branch(history, transfers)
    time = graph.times()
    if not loops and len(time) == len(graph.later):
        times = {
            SPLIT: {x: time[x] for x in graph.splits},
            DEPARTURE: {v: time[node] for v, node in graph.departure.items()},
            ARRIVAL: {edge: time[node] for edge, node in graph.arrival.items()},
        }
        return Recorded(Status.FEASIBLE, times)
    cycle: tuple[Moment, ...]
    if loops:
        cycle = (DEPARTURE, history.tree.parent[loops[0]]), (ARRIVAL, loops[0])
    else:
        cycle = graph.moments_on(graph.short_cycle(time))
    in_conflict = sorted({*loops, *graph.transfers_on_cycles(time)})
    return Recorded(Status.TIME_CONFLICT, cycle=cycle, in_conflict=tuple(in_conflict))


def required_order(history: History, transfers: Transfers) -> Pairs | None:
    """The pairs of speciations that an order must have for the history to fit it.

    None if no order will do for a reason that pairs cannot state. The tree's dates are ignored.
    """
    if _within_a_branch(history, transfers):
        return None
    graph, on = _Graph(history, transfers), history.on
    older: dict[int, set[int]] = defaultdict(set)
    pairs: set[Pair] = set()
    for node in sorted(node for node in graph.later if node >= 0):
        before = older[node] if graph.is_transfer(node) else {node}
        latest = {x for x in before if not any(x < y < on.end[x] for y in before)}
        for other in graph.later[node]:
            if graph.is_transfer(other):
                older[other] |= latest
            elif graph.is_transfer(node) and on.children[other]:
                pairs.update((x, other) for x in latest if not x < other < on.end[x])
    return tuple(sorted(pairs))


def _within_a_branch(history: History, transfers: Transfers) -> list[int]:
    """The direct transfers whose donor is their recipient."""
    place, parent = history.place, history.tree.parent
    edges = history.arrival.items() if transfers == Transfers.DIRECT else ()
    return sorted(edge for edge, recipient in edges if recipient == place[parent[edge]] != OUTSIDE)


class _Graph:
    """The moments of a history, with an arc from each to those that must be later.

    A speciation's node is its species vertex. The nodes of transfers follow, in the gene tree's
    preorder. A negative node stands between one date of the species tree and the next.
    """

    def __init__(self, history: History, transfers: Transfers) -> None:
        self._history, self._first_transfer = history, len(history.on)
        self.later: dict[int, list[int]] = {}
        self.departure: dict[int, int] = {}
        """The node of each gene vertex from which a copy leaves."""
        self.arrival: dict[int, int] = {}
        """The node of each transfer edge. That of a direct one is also its departure's."""
        self._add_transfers(transfers == Transfers.DIRECT)
        self.splits = sorted(node for node in self.later if not self.is_transfer(node))
        self._add_splits()

    def is_transfer(self, node: int) -> bool:
        return node >= self._first_transfer

    def _add_transfers(self, direct: bool) -> None:
        history, later = self._history, self.later
        place, parent, end = history.place, history.tree.parent, history.tree.end
        moments = set()
        for edge, recipient in history.arrival.items():
            if recipient != OUTSIDE:
                moments.add((edge, False, recipient))
                if (v := history.departure_of(edge)) >= 0:
                    moments.add((v, True, place[v]))
        ancestors: list[tuple[int, int]] = []  # where each one's subtree ends, and its node
        for node, (v, departs, branch) in enumerate(sorted(moments), self._first_transfer):
            while ancestors and ancestors[-1][0] <= v:
                ancestors.pop()
            if direct and not departs and place[parent[v]] != OUTSIDE:
                node = self.departure[parent[v]]
            else:
                later[node] = []
                if ancestors:
                    later[ancestors[-1][1]].append(node)
            (self.departure if departs else self.arrival)[v] = node
            ancestors.append((end[v], node))
            later[node].append(branch)
            later.setdefault(branch, [])
            if branch:
                later.setdefault(history.on.parent[branch], []).append(node)

    def _add_splits(self) -> None:
        later, end, date = self.later, self._history.on.end, self._history.on.time
        ancestors: list[int] = []
        for x in self.splits:
            while ancestors and end[ancestors[-1]] <= x:
                ancestors.pop()
            if ancestors:
                later[ancestors[-1]].append(x)
            ancestors.append(x)
        if date is not None:
            by_date = groupby(sorted(self.splits, key=date.__getitem__), key=date.__getitem__)
            for number, (_, same_date) in enumerate(by_date, 1):
                later[-number], later[-number - 1] = list(same_date), []
                for x in later[-number]:
                    later[x].append(-number - 1)

    def times(self) -> dict[int, int]:
        """The position in a topological sort of each node that is not on or after a cycle.

        graphlib is slower, and every history with a transfer comes through here.
        """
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

    def transfers_on_cycles(self, timed: dict[int, int]) -> list[int]:
        """The transfer edges whose departure and arrival lie on one cycle."""
        components = strong_components(self.later.keys() - timed.keys(), self.later.__getitem__)
        leader = {node: nodes[0] for nodes in components if len(nodes) > 1 for node in nodes}
        return [
            edge
            for edge, node in self.arrival.items()
            if node in leader
            and leader[node]
            == leader.get(self.departure.get(self._history.departure_of(edge), node))
        ]

    def short_cycle(self, timed: dict[int, int]) -> list[int]:
        """A cycle with few transfers on it, starting at one of them."""
        earlier = {b: a for a, nodes in self.later.items() if a not in timed for b in nodes}
        walk: dict[int, None] = {}
        node = min(earlier)
        while node not in walk:
            walk[node], node = None, earlier[node]
        first_cycle = [*walk][[*walk].index(node) :]
        starts = sorted(filter(self.is_transfer, first_cycle))[:_SEARCHES]
        cycles = map(self._shortest_through, starts)
        return min(cycles, key=lambda cycle: sum(map(self.is_transfer, cycle)))

    def _shortest_through(self, start: int) -> list[int]:
        """The cycle through a node with the fewest transfers, which are what the user counts."""
        came_from, queue = {start: start}, deque([start])
        while start not in self.later[at := queue.popleft()]:
            for node in self.later[at]:
                if node not in came_from:
                    came_from[node] = at
                    (queue.append if self.is_transfer(node) else queue.appendleft)(node)
        cycle = [at]
        while cycle[-1] != start:
            cycle.append(came_from[cycle[-1]])
        return cycle[::-1]

    def moments_on(self, cycle: list[int]) -> tuple[Moment, ...]:
        """A cycle of nodes as departures, arrivals and the speciations next to them.

        A direct transfer's node is several moments. The cycle names the one that it enters by and
        the one that it leaves by.
        """
        moments_of: dict[int, list[Moment]] = {node: [] for node in filter(self.is_transfer, cycle)}
        for kind, nodes in ((DEPARTURE, self.departure), (ARRIVAL, self.arrival)):
            for v, node in nodes.items():
                if node in moments_of:
                    moments_of[node].append((kind, v))
        found: list[Moment] = []
        for i, node in enumerate(cycle):
            before, after = cycle[i - 1], cycle[(i + 1) % len(cycle)]
            if self.is_transfer(node):
                own = moments_of[node]
                found += dict.fromkeys(
                    (self._entry(own, before), self._exit(own, after, moments_of))
                )
            elif node >= 0 and self.is_transfer(max(before, after)):
                found.append((SPLIT, node))
        return tuple(moment for i, moment in enumerate(found) if not self._is_passed(found, i))

    def _is_passed(self, cycle: list[Moment], i: int) -> bool:
        """Whether a moment is the departure of a transfer that the cycle does not cross."""
        (last_kind, last), (kind, v) = cycle[i - 1], cycle[i]
        if kind != DEPARTURE or cycle[(i + 1) % len(cycle)][0] == ARRIVAL:
            return False
        return last_kind != ARRIVAL or self.arrival[last] != self.departure[v]

    def _branch(self, moment: Moment) -> int:
        kind, v = moment
        return self._history.place[v] if kind == DEPARTURE else self._history.arrival[v]

    def _entry(self, own: list[Moment], before: int) -> Moment:
        if self.is_transfer(before):
            return own[0]
        return next(m for m in own if self._history.on.parent[self._branch(m)] == before)

    def _exit(self, own: list[Moment], after: int, moments_of: dict[int, list[Moment]]) -> Moment:
        if not self.is_transfer(after):
            return next(moment for moment in own if self._branch(moment) == after)
        (_, next_vertex), end = moments_of[after][0], self._history.tree.end
        return next((kind, v) for kind, v in reversed(own) if v <= next_vertex < end[v])
