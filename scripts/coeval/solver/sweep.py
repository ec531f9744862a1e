"""One pass from the root to the present that does everything as early as it can be done.

The species are partitioned into groups, the lineages alive now. A hold on a gene vertex keeps
its zone inside one group. A group speciates as soon as its holds let it, and each speciation lets
some waiting gene vertices go on. The forest must be free of label conflicts.
"""

from collections import deque
from collections.abc import Collection, Hashable, Sequence
from functools import cached_property
from itertools import takewhile

from coeval.model.masks import members
from coeval.solver.forest import FREE, IDLE, Forest, Parting
from coeval.solver.graphs import join

MANY_HOLDS = 32


class Group:
    """A lineage alive now."""

    __slots__ = ("changed", "holds", "node", "species")

    def __init__(self, species: int, node: int) -> None:
        self.species = species
        self.node = node
        """The vertex of the species tree at which the lineage will end."""
        self.holds: dict[int, int] = {}
        """The zone of each held gene vertex."""
        self.changed = False


class Sweep:
    """The state of the pass: the lineages alive, the gene vertices ready, and the tree so far."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest
        self.clock = 0
        self.time = [0] * len(forest)
        """The time of each free gene vertex that has happened."""
        self.place = [-1] * len(forest)
        self.node_children: list[tuple[int, ...]] = [()]
        """The binary species tree so far."""
        self.node_time = [0]
        self.arbitrary: list[int] = []
        """The nodes that only resolve a polytomy, arbitrarily."""

        everyone = Group((1 << len(forest.species)) - 1, 0)
        self.group_of = [everyone] * len(forest.species)
        self.waiting: dict[int, Parting] = {}
        """Held vertices, each with the two zones whose divergence it waits for."""
        self.opened: dict[int, Parting] = {}
        """Two-sided speciations, each with its sides, until these have diverged."""
        self.wide = WideSpeciations(forest)
        self._watchers: list[list[tuple[int, int, dict[int, Parting]]]]
        self._watchers = [[] for _ in forest.species]
        self._passed: dict[int, int] = {}
        self._ready = forest.roots[::-1]
        self._changed = deque([everyone])
        everyone.changed = True
        for recipient in forest.donor:
            self._hold(recipient)

    def run(self) -> bool:
        """Go as far as possible, and say whether every group has ended as one species."""
        while True:
            self._advance_genes()
            if not self._changed:
                return len(self.node_time) >= 2 * len(self.group_of) - 1
            group = self._changed.popleft()
            group.changed = False
            parts = self._parts(group)
            if len(parts) > 1:
                self._split(group, parts)

    def stuck_groups(self) -> list[Group]:
        return [group for group in dict.fromkeys(self.group_of) if group.holds]

    def set_aside(self, vertices: range) -> None:
        """Go on without one of the forest's trees. This changes the forest."""
        forest = self.forest
        for v in vertices:
            self._drop(v)
            forest.kind[v] = IDLE
            forest.after.pop(v, None)

    def _advance_genes(self) -> None:
        forest, ready = self.forest, self._ready
        kind, after, children, sides = forest.kind, forest.after, forest.children, forest.sides
        while ready:
            v = ready.pop()
            if kind[v] == IDLE or (v in after and self._must_wait(v)):
                continue
            group = self._drop(v)
            if kind[v] == FREE:
                self.clock += 1
                self.time[v] = self.clock
                if group is not None:
                    self.place[v] = group.node
                ready += children[v]
            elif len(sides[v]) > 2:
                for side in sides[v]:
                    self._hold(side)
                self.wide.open(v, group)
            else:
                a, b = sides[v]
                if kind[a] != IDLE:
                    self._hold(a)
                if kind[b] != IDLE:
                    self._hold(b)
                elif kind[a] == IDLE and len(children[v]) == 2:
                    continue  # nothing waits for two genes to diverge
                self._watch(v, (a, b), self.opened)

    def _must_wait(self, v: int) -> bool:
        partings = self.forest.after[v]
        for i in range(self._passed.get(v, 0), len(partings)):
            if not self._have_parted(*partings[i]):
                self._passed[v] = i + 1
                self._hold(v)
                self._watch(v, partings[i], self.waiting)
                return True
        return False

    def _hold(self, v: int) -> None:
        zone = self.forest.zone[v]
        species = zone.bit_length() - 1
        if zone and zone != self.forest.bit[species]:
            self.group_of[species].holds[v] = zone

    def _drop(self, v: int) -> Group | None:
        """Drop the hold on v, if any, and return the group that its zone is in."""
        zone = self.forest.zone[v]
        if not zone:
            return None
        group = self.group_of[zone.bit_length() - 1]
        if group.holds.pop(v, 0) and not group.changed:
            group.changed = True
            self._changed.append(group)
        return group

    def _watch(self, v: int, parting: Parting, book: dict[int, Parting]) -> None:
        """Waits for two zones to diverge. A held zone moves whole, so one species stands for it."""
        book[v] = parting
        s = self.forest.zone[parting[0]].bit_length() - 1
        t = self.forest.zone[parting[1]].bit_length() - 1
        self._watchers[s].append((v, t, book))
        self._watchers[t].append((v, s, book))

    def _parts(self, group: Group) -> list[int]:
        zones = group.holds.values() if len(group.holds) < MANY_HOLDS else self._binding(group)
        parts = join(dict.fromkeys(zones)) if len(zones) > 1 else list(zones)
        loose = group.species
        for part in parts:
            loose ^= part
        if loose:
            bit = self.forest.bit
            parts += [bit[s] for s in members(loose)]
        return parts

    def _binding(self, group: Group) -> Collection[int]:
        """The held zones, less transferred ones that lie inside a zone of most of the group.

        On a caterpillar, all transfers yet to come would otherwise be scanned for every species.
        """
        holds, donor = group.holds, self.forest.donor
        later = [*takewhile(lambda v: v not in donor, reversed(holds))][::-1]
        widest = max((holds[v] for v in later), key=int.bit_count, default=0)
        rest = group.species ^ widest
        if rest.bit_count() >= min(len(holds), widest.bit_count()):
            return holds.values()
        touching = {v for s in members(rest) for v in self._recipients.get(s, ()) if v in holds}
        return [holds[v] for v in (*sorted(touching), *later)]

    @cached_property
    def _recipients(self) -> dict[int, list[int]]:
        """The lower ends of the transfer edges, by each species of their zones."""
        found: dict[int, list[int]] = {}
        for v in self.forest.donor:
            for s in members(self.forest.zone[v]):
                found.setdefault(s, []).append(v)
        return found

    def _split(self, group: Group, parts: list[int]) -> None:
        """Makes a lineage of each part. The largest stays in ``group``, so few species move."""
        parts.sort(key=int.bit_count)
        group.species = parts.pop()
        group_of, bit = self.group_of, self.forest.bit
        moved: list[int] = []
        for part in parts:
            self.clock += 1
            node = len(self.node_time)
            self.node_time[group.node] = self.clock
            self.node_children[group.node] = (node, node + 1)
            self.node_time += (0, 0)
            self.node_children += ((), ())
            if moved:
                self.arbitrary.append(group.node)
            group.node = node + 1
            new = Group(part, node)
            top = part.bit_length() - 1
            for s in (top,) if part == bit[top] else members(part):
                group_of[s] = new
                moved.append(s)
        if len(moved) > len(parts):  # a single species has no hold
            holds, group.holds = group.holds, {}
            for v, zone in holds.items():
                group_of[zone.bit_length() - 1].holds[v] = zone
        self._wake(moved)
        if self.wide.members:
            self._ready += self.wide.scatter(moved, group, group_of)

    def _wake(self, moved: list[int]) -> None:
        group_of, watchers = self.group_of, self._watchers
        for s in moved:
            if not watchers[s]:
                continue
            still = []
            for watcher in watchers[s]:
                v, t, book = watcher
                if group_of[s] is group_of[t]:
                    still.append(watcher)
                elif book is self.opened:
                    if book.pop(v, None):
                        self._ready += self.forest.children[v]
                elif v in book and self._have_parted(*book[v]):
                    del book[v]
                    self._ready.append(v)
            watchers[s] = still

    def _have_parted(self, a: int, b: int) -> bool:
        zone, group_of = self.forest.zone, self.group_of
        return group_of[zone[a].bit_length() - 1] is not group_of[zone[b].bit_length() - 1]


class WideSpeciations:
    """Rule 4 at speciations with three or more sides, without waiting on every pair of them.

    It tracks the sides that still share a group. A side that is alone in its group is ready.
    """

    def __init__(self, forest: Forest) -> None:
        self._forest = forest
        self.members: dict[tuple[int, Hashable], dict[int, None]] = {}
        """The sides that share a group, by speciation and group."""
        self.unsplit: dict[int, list[int]] = {}
        """The other children of each speciation whose zone is still whole."""
        self._watchers: dict[int, list[tuple[int, int]]] = {}

    def open(self, speciation: int, group: Hashable) -> None:
        sides = dict.fromkeys(self._forest.sides[speciation])
        self.members[speciation, group] = sides
        self.unsplit[speciation] = [c for c in self._forest.children[speciation] if c not in sides]
        for side in sides:
            species = self._forest.zone[side].bit_length() - 1
            self._watchers.setdefault(species, []).append((speciation, side))

    def scatter(self, moved: list[int], old: Hashable, group_of: Sequence[Hashable]) -> list[int]:
        """Follow species out of the group ``old``, and return the vertices that become ready."""
        touched: dict[tuple[int, Hashable], None] = {}
        for s in moved:
            watchers = self._watchers.pop(s, ())
            for speciation, side in watchers:
                if side in self.members.get((speciation, old), ()):
                    del self.members[speciation, old][side]
                    self.members.setdefault((speciation, group_of[s]), {})[side] = None
                    self._watchers.setdefault(s, []).append((speciation, side))
                    touched[speciation, old] = touched[speciation, group_of[s]] = None
        ready = []
        for key in touched:
            speciation, together = key[0], self.members[key]
            if 0 < len(together) < len(self._forest.sides[speciation]):
                ready += self.unsplit.pop(speciation, [])
            if len(together) < 2:
                ready += self.members.pop(key)
        return ready
