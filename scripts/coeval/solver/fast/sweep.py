"""``Sweep`` on arrays. It takes every step in the same order, and so builds the same tree."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Ints
from coeval.solver.fast.forest import BITS, Forest, bit_count, count_species, overlap
from coeval.solver.forest import FREE, IDLE

Records = NDArray[Any]


def _record(*fields: str) -> np.dtype[Any]:
    return np.dtype([(field, np.int64) for field in fields])


_VERTEX = _record(
    "time", "place", "is_cut", "passed", "waiting", "opened", "previous", "next", "seen"
)
"""The holds of a group are a ring through ``previous`` and ``next``. Its head is an entry after
those of all vertices, and a vertex without a hold has -1 for ``previous``. ``seen`` is the last
turn in which its zone was looked at."""
_NODE = _record("child", "time", "arbitrary")
"""A vertex of the species tree so far. The second child follows the first."""
_SPECIES = _record("group", "first_watcher", "last_watcher")
_GROUP = _record("node", "changed")
_WATCHER = _record("vertex", "is_speciation", "other_species", "next")
"""The watchers of a species are a list through ``next``, which ends at 0."""
_COUNT = _record("clock", "ready", "changed", "watchers", "groups")


class Sweep(NamedTuple):
    """The state of a sweep, as arrays of records."""

    vertex: Records
    node: Records
    species: Records
    group: Records
    watcher: Records
    count: Records  # type: ignore[assignment]
    """Its one record has the clock, and how much of each list is in use."""
    ready: Ints
    """A stack of gene vertices."""
    changed: Ints
    """A circular queue of groups."""


@compiled
def run(forest: Forest, species: int, cut: Ints) -> tuple[bool, Sweep]:
    """Whether every group ends as one species, with these transfer edges cut; and the sweep."""
    sweep, size = _start(forest, species, cut), len(forest.kind)
    members = np.zeros((species, forest.zone.shape[1]), np.int64)  # of each group
    for s in range(species):
        members[0, s // BITS] |= 1 << s % BITS
    parts, part_rows, moved = (
        np.zeros_like(forest.zone),
        np.zeros(size, np.int64),
        np.zeros(species, np.int64),
    )
    turn = 0
    while True:
        _advance_genes(forest, sweep)
        if turn == sweep.count[0].changed:
            return sweep.count[0].groups == species, sweep
        group = sweep.changed[turn % species]
        sweep.group[group].changed = False
        turn += 1
        count = _parts(forest, sweep, group, turn, parts, part_rows)
        leavers = _split(sweep, members, group, parts, part_rows[:count], moved)
        if count > 1:
            _move_holds(forest, sweep, group)
        _wake(forest, sweep, moved[:leavers])


@compiled
def _start(forest: Forest, species: int, cut: Ints) -> Sweep:
    """The first state: all species are one group, the roots are ready, and transfers are held."""
    size, waits = len(forest.kind), sum(forest.after[:, 1]) - sum(forest.after[:, 0])
    sweep = Sweep(
        np.zeros(size + species, _VERTEX),
        np.zeros(2 * species, _NODE),
        np.zeros(species, _SPECIES),
        np.zeros(species, _GROUP),
        np.zeros(size + 2 * waits + 2, _WATCHER),
        np.zeros(1, _COUNT),
        np.zeros(size, np.int64),
        np.zeros(species, np.int64),
    )
    sweep.count[0].groups = sweep.count[0].changed = sweep.group[0].changed = 1
    for v in range(size + species):
        sweep.vertex[v].previous = sweep.vertex[v].next = v if v >= size else -1
    for edge in cut:
        sweep.vertex[edge].is_cut = True
        _make_ready(sweep, edge)
    if forest.end[0] < size:
        _make_ready(sweep, forest.end[0])
    _make_ready(sweep, 0)
    for v in range(size):
        if forest.transferred[v] and not sweep.vertex[v].is_cut:
            _hold(forest, sweep, v)
    return sweep


@compiled_step
def _make_ready(sweep: Sweep, v: int) -> None:
    sweep.ready[sweep.count[0].ready] = v
    sweep.count[0].ready += 1


@compiled_step
def _make_children_ready(forest: Forest, sweep: Sweep, v: int) -> None:
    child = v + 1
    while child < forest.end[v]:
        if not sweep.vertex[child].is_cut:
            _make_ready(sweep, child)
        child = forest.end[child]


@compiled_step
def _advance_genes(forest: Forest, sweep: Sweep) -> None:
    count, kind = sweep.count[0], forest.kind
    while count.ready:
        count.ready -= 1
        v = sweep.ready[count.ready]
        if kind[v] == IDLE or _must_wait(forest, sweep, v):
            continue
        group = _drop(forest, sweep, v)
        if kind[v] == FREE:
            count.clock += 1
            sweep.vertex[v].time, sweep.vertex[v].place = count.clock, sweep.group[group].node
            _make_children_ready(forest, sweep, v)
            continue
        a, b = forest.sides[v, 0], forest.sides[v, 1]
        _hold(forest, sweep, a)
        _hold(forest, sweep, b)
        if kind[a] != IDLE or kind[b] != IDLE or forest.end[v] > v + 3:  # more than two genes
            sweep.vertex[v].opened = True
            _watch(sweep, v, True, forest.witness[a], forest.witness[b])


@compiled_step
def _must_wait(forest: Forest, sweep: Sweep, v: int) -> bool:
    for i in range(max(forest.after[v, 0], sweep.vertex[v].passed), forest.after[v, 1]):
        a, b = forest.partings[i, 0], forest.partings[i, 1]
        if not sweep.vertex[b].is_cut and not _have_parted(forest, sweep, i):
            sweep.vertex[v].passed, sweep.vertex[v].waiting = i + 1, True
            _hold(forest, sweep, v)
            _watch(sweep, v, False, forest.witness[a], forest.witness[b])
            return True
    return False


@compiled_step
def _have_parted(forest: Forest, sweep: Sweep, parting: int) -> bool:
    s, t = forest.witness[forest.partings[parting, 0]], forest.witness[forest.partings[parting, 1]]
    return bool(sweep.species[s].group != sweep.species[t].group)


@compiled_step
def _hold(forest: Forest, sweep: Sweep, v: int) -> None:
    vertex = sweep.vertex
    if forest.same_zone[v] >= 0 and vertex[v].previous < 0:
        head = len(forest.kind) + sweep.species[forest.witness[v]].group
        vertex[v].previous, vertex[v].next = vertex[head].previous, head
        vertex[vertex[head].previous].next = v
        vertex[head].previous = v


@compiled_step
def _unlink(vertex: Records, v: int) -> None:
    """Take a hold out of its group's ring."""
    vertex[vertex[v].previous].next = vertex[v].next
    vertex[vertex[v].next].previous = vertex[v].previous
    vertex[v].previous = -1


@compiled_step
def _drop(forest: Forest, sweep: Sweep, v: int) -> int:
    """Drop the hold on v, if any, and return the group that its zone is in, if it has one."""
    group: int = sweep.species[forest.witness[v]].group
    if sweep.vertex[v].previous >= 0:
        _unlink(sweep.vertex, v)
        if not sweep.group[group].changed:
            sweep.group[group].changed = True
            sweep.changed[sweep.count[0].changed % len(sweep.changed)] = group
            sweep.count[0].changed += 1
    return group


@compiled_step
def _watch(sweep: Sweep, v: int, is_speciation: bool, s: int, t: int) -> None:
    for own, other in ((s, t), (t, s)):
        sweep.count[0].watchers += 1
        watcher = sweep.watcher[sweep.count[0].watchers]
        watcher.vertex, watcher.is_speciation, watcher.other_species = v, is_speciation, other
        _append_watcher(sweep, own, sweep.count[0].watchers)


@compiled_step
def _append_watcher(sweep: Sweep, s: int, watcher: int) -> None:
    species = sweep.species[s]
    if species.first_watcher:
        sweep.watcher[species.last_watcher].next = watcher
    else:
        species.first_watcher = watcher
    species.last_watcher, sweep.watcher[watcher].next = watcher, 0


@compiled_step
def _parts(forest: Forest, sweep: Sweep, group: int, turn: int, parts: Ints, rows: Ints) -> int:
    """Join the group's held zones into rows of ``parts``, and return how many parts there are.

    ``rows`` lists them, from the smallest.
    """
    head, count, row = len(forest.kind) + group, 0, 0
    v = sweep.vertex[head].next
    while v != head:
        if sweep.vertex[forest.same_zone[v]].seen != turn:
            sweep.vertex[forest.same_zone[v]].seen, apart = turn, 0
            for word in range(parts.shape[1]):
                parts[row, word] = forest.zone[v, word]
            for i in range(count):
                if overlap(parts, rows[i], forest.zone, v):
                    for word in range(parts.shape[1]):
                        parts[row, word] |= parts[rows[i], word]
                else:
                    rows[apart] = rows[i]
                    apart += 1
            rows[apart] = row
            count, row = apart + 1, row + 1
        v = sweep.vertex[v].next
    for i in range(1, count):  # an insertion sort, which keeps equals in order
        while i and count_species(parts, rows[i - 1]) > count_species(parts, rows[i]):
            rows[i - 1], rows[i] = rows[i], rows[i - 1]
            i -= 1
    return count


@compiled_step
def _split(sweep: Sweep, members: Ints, group: int, parts: Ints, rows: Ints, moved: Ints) -> int:
    """Species without a hold leave the group, and then all parts but the largest.

    Those that leave are listed in ``moved``. Returns how many they are.
    """
    for row in rows:
        for word in range(members.shape[1]):
            members[group, word] ^= parts[row, word]
    leavers = _list_members(members, group, moved, 0) - (len(rows) == 0)
    for i in range(leavers):
        s, new = moved[i], _branch_off(sweep, group, i > 0)
        members[new, s // BITS], sweep.species[s].group = 1 << s % BITS, new
        members[group, s // BITS] ^= 1 << s % BITS
    for row in rows:
        new = group if row == rows[-1] else _branch_off(sweep, group, leavers > 0)
        for word in range(members.shape[1]):
            members[new, word] = parts[row, word]
        if new != group:
            first, leavers = leavers, _list_members(members, new, moved, leavers)
            for i in range(first, leavers):
                sweep.species[moved[i]].group = new
    return leavers


@compiled_step
def _branch_off(sweep: Sweep, group: int, is_arbitrary: bool) -> int:
    """The next speciation, in this group's lineage. Returns the new group."""
    count, node = sweep.count[0], sweep.node[sweep.group[group].node]
    new: int = count.groups
    count.groups, count.clock = new + 1, count.clock + 1
    node.child, node.time, node.arbitrary = 2 * new - 1, count.clock, is_arbitrary
    sweep.group[new].node, sweep.group[group].node = 2 * new - 1, 2 * new
    return new


@compiled_step
def _list_members(members: Ints, group: int, found: Ints, start: int) -> int:
    """Put a group's species into ``found``, in descending order. Returns where they end."""
    at = stop = start + count_species(members, group)
    for word in range(members.shape[1]):
        bits = members[group, word]
        while bits:
            at -= 1
            found[at] = word * BITS + bit_count((bits & -bits) - 1)
            bits &= bits - 1
    return stop


@compiled_step
def _move_holds(forest: Forest, sweep: Sweep, group: int) -> None:
    """Lets each hold follow its zone into its new group, after a split."""
    head = len(forest.kind) + group
    v = sweep.vertex[head].next
    while v != head:
        following = sweep.vertex[v].next
        if sweep.species[forest.witness[v]].group != group:
            _unlink(sweep.vertex, v)
            _hold(forest, sweep, v)
        v = following


@compiled_step
def _wake(forest: Forest, sweep: Sweep, moved: Ints) -> None:
    for s in moved:
        following, sweep.species[s].first_watcher = sweep.species[s].first_watcher, 0
        while following:
            number, watcher = following, sweep.watcher[following]
            following, vertex = watcher.next, sweep.vertex[watcher.vertex]
            if sweep.species[s].group == sweep.species[watcher.other_species].group:
                _append_watcher(sweep, s, number)
            elif watcher.is_speciation:
                if vertex.opened:
                    vertex.opened = False
                    _make_children_ready(forest, sweep, watcher.vertex)
            elif vertex.waiting and _have_parted(forest, sweep, vertex.passed - 1):
                vertex.waiting = False
                _make_ready(sweep, watcher.vertex)
