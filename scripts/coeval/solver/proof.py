"""Turns a label conflict or a stuck sweep into a minimal list of contradictory facts.

Each unmet constraint keeps some species in one lineage until two others diverge, and further
constraints keep those two together. Following these links gives a contradiction. They are chosen to
form a forest on the species, so each fact depends on exactly one set of others, and the minimal
contradictions are the sets of facts that depend only on each other.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from coeval.model.masks import members
from coeval.model.verdict import Fact, Reason
from coeval.solver.forest import ANCHORED, Forest
from coeval.solver.graphs import DisjointSets, strong_components
from coeval.solver.sweep import Sweep

_ATTEMPTS = 8
_READABLE = 200
"""Past this many facts, another attempt is not worth its time."""


def label_conflicts(forest: Forest) -> Iterator[Fact]:
    """A one-fact proof for each place at which one species is on both sides of rule 4 or 5."""
    zone = forest.zone

    def fact(shared: int, reason: Reason, v: int, child: int, sibling: int | None) -> Fact:
        twice = (min(forest.species[s] for s in members(shared)),) * 2
        return Fact(twice, twice, reason, v, child, sibling, holder=child)

    for v, kind in enumerate(forest.kind):
        if kind == ANCHORED:
            seen = 0
            for a in forest.sides[v]:
                if zone[a] & seen:
                    b = next(b for b in forest.sides[v] if zone[a] & zone[b])
                    yield fact(zone[a] & zone[b], Reason.SPECIATION, v, b, a)
                    break
                seen |= zone[a]
    for v, c in forest.direct_transfers():
        if zone[v] & zone[c]:
            yield fact(zone[v] & zone[c], Reason.TRANSFER, v, c, None)


def prove(sweep: Sweep) -> tuple[Fact, ...]:
    """The shortest of a few minimal proofs. Finding the shortest of all is not attempted."""
    stuck = _Stuck(sweep)
    best: tuple[Fact, ...] = ()
    for start in stuck.starts()[:_ATTEMPTS]:
        proof = _Argument(stuck, start).least()
        if not best or len(proof) < len(best):
            best = proof
        if not 2 < len(best) <= _READABLE:
            break
    return best


class _Stuck:
    """The holds of a stuck sweep, as a graph on the species."""

    def __init__(self, sweep: Sweep) -> None:
        self.forest = sweep.forest
        self.obstacle = obstacles(sweep)
        self.tied = {v: members(self.forest.zone[v]) for v in self.obstacle}
        self.holders: dict[int, list[int]] = defaultdict(list)
        for v, tied in self.tied.items():
            for s in tied:
                self.holders[s].append(v)

    def starts(self) -> list[int]:
        """The held vertices; first those that tie the two ends of their own obstacle."""
        zone = self.forest.zone

        def promise(v: int) -> tuple[bool, bool]:
            obstacle = self.obstacle[v]
            alone = all(zone[v] & zone[end] for end in obstacle.ends)
            return obstacle.reason == Reason.DESCENT, not alone

        return sorted(self.obstacle, key=promise)

    def search(self, sources: list[int]) -> Iterator[tuple[int, dict[int, tuple[int, int]]]]:
        """Species by their distance from the sources, with the step back from each."""
        back = dict.fromkeys(sources, (-1, -1))
        queue, used = deque(sources), set()
        while queue:
            s = queue.popleft()
            for v in self.holders[s]:
                if v not in used:
                    used.add(v)
                    for t in self.tied[v]:
                        if t not in back:
                            back[t] = (s, v)
                            queue.append(t)
                            yield t, back


@dataclass(frozen=True)
class _Tie:
    """Two species that the hold on a gene vertex keeps in one lineage."""

    s: int
    t: int
    holder: int


class _Argument:
    """A contradiction grown from one hold."""

    def __init__(self, stuck: _Stuck, start: int) -> None:
        self.stuck = stuck
        self.ties: list[_Tie] = []
        self.first: dict[Obstacle, list[int]] = {}
        self._tied = DisjointSets()
        self._open = [start]
        while self._open:
            holder = self._open.pop()
            if stuck.obstacle[holder] not in self.first:
                self.first[stuck.obstacle[holder]] = self._connect(holder)

    def _connect(self, holder: int) -> list[int]:
        """Tie the ends of a hold's obstacle together, and return the species to diverge."""
        obstacle, zone = self.stuck.obstacle[holder], self.stuck.forest.zone
        near, far = (members(zone[end]) for end in obstacle.ends)
        if obstacle.reason == Reason.DESCENT:
            missing = set(near[1:])
            for t, back in self.stuck.search(near[:1]):
                if t in missing:
                    self._tie_path(t, back)
                    missing.remove(t)
                    if not missing:
                        break
            return near
        reached = {self._tied.find(s): s for s in near}
        for t in far:
            if self._tied.find(t) in reached:
                return [reached[self._tied.find(t)], t]
        s, t = ((zone[holder] & zone[end]).bit_length() - 1 for end in obstacle.ends)
        if s >= 0 and t >= 0:
            self._tie(s, t, holder)
            return [s, t]
        goal = set(far)
        t, back = next(step for step in self.stuck.search(near) if step[0] in goal)
        return [self._tie_path(t, back), t]

    def _tie_path(self, t: int, back: dict[int, tuple[int, int]]) -> int:
        while back[t][0] >= 0:
            s, holder = back[t]
            self._tie(s, t, holder)
            t = s
        return t

    def _tie(self, s: int, t: int, holder: int) -> None:
        if self._tied.merge(t, into=s):
            self.ties.append(_Tie(s, t, holder))
            self._open.append(holder)

    def least(self) -> tuple[Fact, ...]:
        between = _paths(self.ties)
        needs = {}
        for obstacle, first in self.first.items():
            needs[obstacle] = list(
                dict.fromkeys(i for s in first[1:] for i in between(first[0], s))
            )
        sinks = strong_components([0], lambda i: needs[self.stuck.obstacle[self.ties[i].holder]])
        return tuple(self._fact(self.ties[i]) for i in next(sinks))

    def _fact(self, tie: _Tie) -> Fact:
        obstacle, names = self.stuck.obstacle[tie.holder], self.stuck.forest.species
        first = tuple(names[s] for s in self.first[obstacle])
        then = tuple(sorted((names[tie.s], names[tie.t])))
        if obstacle.reason in (Reason.GIVEN, Reason.DATE):
            return Fact(first, then, obstacle.reason)
        return Fact(
            first,
            then,
            obstacle.reason,
            obstacle.vertex,
            obstacle.child,
            obstacle.sibling,
            tie.holder,
        )


def _paths(ties: list[_Tie]) -> Callable[[int, int], Iterator[int]]:
    """The ties on the one path between two species."""
    around = defaultdict(list)
    for i, tie in enumerate(ties):
        around[tie.s].append((tie.t, i))
        around[tie.t].append((tie.s, i))
    depth: dict[int, int] = {}
    up: dict[int, tuple[int, int]] = {}
    for root in around:
        stack = [] if root in depth else [root]
        depth.setdefault(root, 0)
        while stack:
            s = stack.pop()
            for t, i in around[s]:
                if t not in depth:
                    depth[t], up[t] = depth[s] + 1, (s, i)
                    stack.append(t)

    def between(s: int, t: int) -> Iterator[int]:
        while s != t:
            if depth[s] < depth[t]:
                s, t = t, s
            s, i = up[s]
            yield i

    return between


# Obstacles: the reason why each hold of a stuck sweep cannot be dropped.


@dataclass(frozen=True)
class Obstacle:
    """A divergence that has not happened, named as in ``Fact``."""

    reason: Reason
    vertex: int
    child: int
    sibling: int | None = None

    @property
    def ends(self) -> tuple[int, int]:
        """The two vertices whose zones have to diverge. For a descent, the one whole zone."""
        if self.sibling is not None:
            return self.child, self.sibling
        return self.vertex, self.child if self.reason == Reason.TRANSFER else self.vertex


def obstacles(sweep: Sweep) -> dict[int, Obstacle]:
    """The unmet constraint that blocks each gene node at which the sweep is stuck, sorted by node.

    The constraint is on the node itself or on one of its ancestors.
    """
    held = {v for group in sweep.stuck_groups() for v in group.holds}
    found = {}
    for blocked, obstacle in _blocked(sweep):
        below = [blocked]
        while below:
            v = below.pop()
            if v in held:
                found[v] = obstacle
            below += sweep.forest.children[v]
    return dict(sorted(found.items()))


def _blocked(sweep: Sweep) -> Iterator[tuple[int, Obstacle]]:
    forest = sweep.forest

    def side(speciation: int, child: int, sibling: int) -> tuple[int, Obstacle]:
        reason = Reason.GIVEN if speciation in forest.given else Reason.SPECIATION
        return child, Obstacle(reason, speciation, child, sibling)

    for speciation, (a, b) in sweep.opened.items():
        yield side(speciation, a, b)
        yield side(speciation, b, a)
        for c in forest.children[speciation]:
            if c not in (a, b):
                yield c, Obstacle(Reason.DESCENT, speciation, c)
    for (speciation, _), together in sweep.wide.members.items():
        a, b, *rest = together
        yield side(speciation, a, b)
        yield from (side(speciation, c, a) for c in (b, *rest))
    for speciation, others in sweep.wide.unsplit.items():
        yield from ((c, Obstacle(Reason.DESCENT, speciation, c)) for c in others)

    # A dated vertex waits for the date before its own. Naming the oldest date that is still
    # open instead keeps the dates in between out of the proof.
    oldest = next((v for v in forest.after if v in forest.given and v in sweep.waiting), None)
    for v, parting in sweep.waiting.items():
        if oldest is not None and v in forest.given:
            yield v, Obstacle(Reason.DATE, v, *sweep.waiting[oldest])
        else:
            yield v, Obstacle(Reason.TRANSFER, *parting)
