"""``Sweep`` on arrays. It takes every step in the same order, and so builds the same tree."""

import numpy as np

from coeval.compiled import Ints, compiled
from coeval.solver.fast.forest import BITS, END, FIRST, KIND, LAST, LEFT, MOVED, RIGHT, TOP, ZONE
from coeval.solver.forest import FREE, IDLE

# The state is the rows of one array, since numba counts references to each array at each call.
TIME, PLACE, _CUT, _PASSED, _WAITING, _OPENED, _SEEN = range(7)
"""By gene vertex."""
CHILD, DATE, ARBITRARY = range(7, 10)
"""By node of the species tree. The second child follows the first."""
GROUP, _FIRST_WATCHER, _LAST_WATCHER = range(10, 13)
"""By species."""
NODE, _CHANGED = range(13, 15)
"""By group."""
_BEFORE, _AFTER = range(15, 17)
"""The holds of a group are a ring, whose head comes after all vertices. -1 is not held."""
_WATCHED, _OTHER, _NEXT = range(17, 20)
"""By watcher: twice its vertex, plus one for a speciation; the other species; the next one."""
_READY, _QUEUE, _MOVING, _ORDER, _SIZE, COUNT = range(20, 26)
CLOCK, _READIES, _QUEUED, _WATCHERS, _GROUPS, _SPECIES = range(6)
"""Columns of ``COUNT``."""


@compiled
def sweep(forest: Ints, zone: Ints, pairs: Ints, species: int, cut: Ints) -> tuple[bool, Ints]:
    """Whether every group ended as one species, and the state."""
    size, waits = forest.shape[1], 0
    for v in range(size):
        waits += forest[LAST, v] - forest[FIRST, v]
    state = np.zeros((COUNT + 1, size + 2 * (species + waits) + 6), np.int64)
    groups, parts = np.zeros((species, zone.shape[1]), np.int64), np.zeros_like(zone)
    state[COUNT, _GROUPS], state[COUNT, _SPECIES] = 1, species
    for s in range(species):
        groups[0, s // BITS] |= 1 << s % BITS
        state[_BEFORE, size + s] = state[_AFTER, size + s] = size + s
    for v in range(size):
        state[PLACE, v] = state[_BEFORE, v] = -1
    for c in cut[0]:
        state[_CUT, c] = 1
        _push(state, c)
    if forest[END, 0] < size:
        _push(state, forest[END, 0])
    _push(state, 0)
    for c in range(size):
        if forest[MOVED, c] and not state[_CUT, c]:
            _hold(forest, state, c)

    state[_CHANGED, 0] = state[COUNT, _QUEUED] = 1
    turn = 0
    while True:
        _advance_genes(forest, pairs, state)
        if turn == state[COUNT, _QUEUED]:
            return state[COUNT, _GROUPS] == species, state
        group = state[_QUEUE, turn % species]
        state[_CHANGED, group] = 0
        turn += 1
        count = _parts(forest, zone, state, group, turn, parts)
        moved = _split(state, groups, group, parts, count)
        if count > 1:
            _move_holds(forest, state, group)
        _wake(forest, pairs, state, moved)


@compiled
def _push(state: Ints, v: int) -> None:
    state[_READY, state[COUNT, _READIES]] = v
    state[COUNT, _READIES] += 1


@compiled
def _push_children(forest: Ints, state: Ints, v: int) -> None:
    c = v + 1
    while c < forest[END, v]:
        if not state[_CUT, c]:
            _push(state, c)
        c = forest[END, c]


@compiled
def _advance_genes(forest: Ints, pairs: Ints, state: Ints) -> None:
    while state[COUNT, _READIES]:
        state[COUNT, _READIES] -= 1
        v = state[_READY, state[COUNT, _READIES]]
        if forest[KIND, v] == IDLE or _must_wait(forest, pairs, state, v):
            continue
        group = state[GROUP, forest[TOP, v]] if forest[TOP, v] >= 0 else -1
        if state[_BEFORE, v] >= 0:
            _unlink(state, v)
            if not state[_CHANGED, group]:
                state[_CHANGED, group] = 1
                state[_QUEUE, state[COUNT, _QUEUED] % state[COUNT, _SPECIES]] = group
                state[COUNT, _QUEUED] += 1
        if forest[KIND, v] == FREE:
            state[COUNT, CLOCK] += 1
            state[TIME, v] = state[COUNT, CLOCK]
            if group >= 0:
                state[PLACE, v] = state[NODE, group]
            _push_children(forest, state, v)
            continue
        a, b = forest[LEFT, v], forest[RIGHT, v]
        _hold(forest, state, a)
        _hold(forest, state, b)
        if forest[KIND, a] != IDLE or forest[KIND, b] != IDLE or forest[END, v] > v + 3:
            state[_OPENED, v] = 1
            _watch(state, 2 * v + 1, forest[TOP, a], forest[TOP, b])


@compiled
def _must_wait(forest: Ints, pairs: Ints, state: Ints, v: int) -> bool:
    for i in range(max(forest[FIRST, v], state[_PASSED, v]), forest[LAST, v]):
        s, t = forest[TOP, pairs[i, 0]], forest[TOP, pairs[i, 1]]
        if not state[_CUT, pairs[i, 1]] and state[GROUP, s] == state[GROUP, t]:
            state[_PASSED, v], state[_WAITING, v] = i + 1, 1
            _hold(forest, state, v)
            _watch(state, 2 * v, s, t)
            return True
    return False


@compiled
def _hold(forest: Ints, state: Ints, v: int) -> None:
    if forest[ZONE, v] >= 0 and state[_BEFORE, v] < 0:
        head = forest.shape[1] + state[GROUP, forest[TOP, v]]
        last = state[_BEFORE, head]
        state[_BEFORE, v], state[_AFTER, v] = last, head
        state[_AFTER, last] = state[_BEFORE, head] = v


@compiled
def _unlink(state: Ints, v: int) -> None:
    state[_AFTER, state[_BEFORE, v]] = state[_AFTER, v]
    state[_BEFORE, state[_AFTER, v]] = state[_BEFORE, v]
    state[_BEFORE, v] = -1


@compiled
def _watch(state: Ints, watched: int, s: int, t: int) -> None:
    for _ in range(2):
        state[COUNT, _WATCHERS] += 1
        new = state[COUNT, _WATCHERS]
        state[_WATCHED, new], state[_OTHER, new] = watched, t
        _append_watcher(state, s, new)
        s, t = t, s


@compiled
def _append_watcher(state: Ints, s: int, watcher: int) -> None:
    if state[_FIRST_WATCHER, s]:
        state[_NEXT, state[_LAST_WATCHER, s]] = watcher
    else:
        state[_FIRST_WATCHER, s] = watcher
    state[_LAST_WATCHER, s], state[_NEXT, watcher] = watcher, 0


@compiled
def _parts(forest: Ints, zone: Ints, state: Ints, group: int, turn: int, parts: Ints) -> int:
    """Joins the held zones into rows of ``parts``, lists these in ``_ORDER`` from the smallest,
    and returns how many they are."""
    head, count, row = forest.shape[1] + group, 0, 0
    v = state[_AFTER, head]
    while v != head:
        if state[_SEEN, forest[ZONE, v]] != turn:
            state[_SEEN, forest[ZONE, v]], apart = turn, 0
            for w in range(zone.shape[1]):
                parts[row, w] = zone[v, w]
            for i in range(count):
                other, shared = state[_ORDER, i], 0
                for w in range(zone.shape[1]):
                    shared |= parts[other, w] & zone[v, w]
                for w in range(zone.shape[1] if shared else 0):
                    parts[row, w] |= parts[other, w]
                state[_ORDER, apart] = other
                apart += not shared
            state[_ORDER, apart] = row
            count, row = apart + 1, row + 1
        v = state[_AFTER, v]
    for i in range(count if count > 1 else 0):
        row, size = state[_ORDER, i], 0
        for w in range(zone.shape[1]):
            size += _bit_count(parts[row, w])
        while i and state[_SIZE, i - 1] > size:
            state[_ORDER, i], state[_SIZE, i] = state[_ORDER, i - 1], state[_SIZE, i - 1]
            i -= 1
        state[_ORDER, i], state[_SIZE, i] = row, size
    return count


@compiled
def _split(state: Ints, groups: Ints, group: int, parts: Ints, count: int) -> int:
    """Loose species leave, then all parts but the largest. Returns how many are in ``_MOVING``."""
    for w in range(groups.shape[1]):
        for i in range(count):
            groups[group, w] ^= parts[state[_ORDER, i], w]
    moved = _list_members(state, groups, group, 0) - (count == 0)
    for i in range(moved):
        s, new = state[_MOVING, i], _branch_off(state, group, i > 0)
        groups[new, s // BITS], state[GROUP, s] = 1 << s % BITS, new
        groups[group, s // BITS] ^= 1 << s % BITS
    for i in range(count):
        new = _branch_off(state, group, moved > 0) if i < count - 1 else group
        for w in range(groups.shape[1]):
            groups[new, w] = parts[state[_ORDER, i], w]
        if new != group:
            before, moved = moved, _list_members(state, groups, new, moved)
            for j in range(before, moved):
                state[GROUP, state[_MOVING, j]] = new
    return moved


@compiled
def _branch_off(state: Ints, group: int, is_arbitrary: bool) -> int:
    new, old = int(state[COUNT, _GROUPS]), state[NODE, group]
    state[COUNT, _GROUPS] += 1
    state[COUNT, CLOCK] += 1
    state[CHILD, old], state[DATE, old] = 2 * new - 1, state[COUNT, CLOCK]
    state[ARBITRARY, old] = is_arbitrary
    state[NODE, new], state[NODE, group] = 2 * new - 1, 2 * new
    return new


@compiled
def _list_members(state: Ints, groups: Ints, group: int, start: int) -> int:
    """In descending order, into ``_MOVING``. Returns where they end."""
    stop = start
    for w in range(groups.shape[1]):
        stop += _bit_count(groups[group, w])
    at = stop
    for w in range(groups.shape[1]):
        word = groups[group, w]
        while word:
            at -= 1
            state[_MOVING, at] = w * BITS + _bit_count((word & -word) - 1)
            word &= word - 1
    return stop


@compiled
def _bit_count(word: int) -> int:
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


@compiled
def _move_holds(forest: Ints, state: Ints, group: int) -> None:
    head = forest.shape[1] + group
    v = state[_AFTER, head]
    while v != head:
        following = state[_AFTER, v]
        if state[GROUP, forest[TOP, v]] != group:
            _unlink(state, v)
            _hold(forest, state, v)
        v = following


@compiled
def _wake(forest: Ints, pairs: Ints, state: Ints, moved: int) -> None:
    for i in range(moved):
        s = state[_MOVING, i]
        watcher, state[_FIRST_WATCHER, s] = state[_FIRST_WATCHER, s], 0
        while watcher:
            v, following = state[_WATCHED, watcher] // 2, state[_NEXT, watcher]
            if state[GROUP, s] == state[GROUP, state[_OTHER, watcher]]:
                _append_watcher(state, s, watcher)
            elif state[_WATCHED, watcher] % 2:
                if state[_OPENED, v]:
                    state[_OPENED, v] = 0
                    _push_children(forest, state, v)
            elif state[_WAITING, v]:
                a, b = pairs[state[_PASSED, v] - 1, 0], pairs[state[_PASSED, v] - 1, 1]
                if state[GROUP, forest[TOP, a]] != state[GROUP, forest[TOP, b]]:
                    state[_WAITING, v] = 0
                    _push(state, v)
            watcher = following
