"""The table over gene vertex, slice and branch (Doyon et al. 2010), with a row for staying put.

``reach[v, cell]`` is the least cost of a copy in that cell that goes on to v by a changed edge.
``kept[v, slice]`` is the least cost below v if it keeps its recorded event and branch.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coeval.compiled import compiled
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER
from coeval.repair.slices import Ints, Slices

Table = NDArray[Any]
EVENT, BRANCH, SLICE, MOVED, FREE = range(5)
"""The columns of a solution."""


class Problem(NamedTuple):
    """A skeleton as arrays. A node without children is fixed, and is at the latest in ``due``."""

    second: Ints
    event: Ints
    branch: Ints
    moved: Ints
    heading: Ints
    """-1 if the edge above cannot be as recorded."""
    due: Ints
    hop_start: Ints
    hops: Ints


class Tables(NamedTuple):
    reach: Table
    kept: Table
    free: Table
    """By the slice of the parent: the least cost below the edge above v if it is as recorded."""
    landing: Table
    """By slice: the least ``reach`` that a transfer gets to, and the least in another column."""
    target: Ints
    """The cells of those two."""


@compiled
def solve(
    problem: Problem, slices: Slices, costs: Table, direct: bool, reach: Table, slack: int
) -> tuple[int, Ints, Ints]:
    """The cost, a row for each node, and rows of node, donor and recipient for changed edges.

    ``costs`` ends with a number that stands for impossible. The root stays put if that costs at
    most ``slack`` more.
    """
    size, count = len(problem.second), len(slices.start) - 1
    tables = Tables(
        reach,
        np.full((size, count), costs[4], costs.dtype),
        np.full((size, count), costs[4], costs.dtype),
        np.empty((size, count, 2), costs.dtype),
        np.empty((size, count, 2), np.int64),
    )
    for v in range(size - 1, -1, -1):
        x = problem.branch[v]
        if x >= 0 and problem.second[v] < 0:
            tables.kept[v, slices.first[x] : min(slices.last[x], problem.due[v]) + 1] = 0
        elif x >= 0:
            event, last = problem.event[v], slices.last[x]
            for s in range(last if event == SPECIATION else slices.first[x], last + 1):
                tables.kept[v, s] = _split(problem, slices, tables, costs, v, event, s, x, True)[0]
        _fill(problem, slices, tables, costs, direct, v)
        if v and problem.heading[v] >= 0:
            _follow_record(problem, slices, tables, direct, v)
    return _trace(problem, slices, tables, costs, slack)


@compiled
def _sent(tables: Tables, v: int, s: int, cell: int) -> int:
    """Which of the two landings a transfer from this cell can use."""
    return 1 if tables.target[v, s, 0] == cell else 0


@compiled
def _split(
    problem: Problem, slices: Slices, tables: Tables, costs: Table,
    v: int, event: int, s: int, x: int, keeps: bool,
) -> tuple[int, int, int]:  # fmt: skip
    """The cost below this event, whether the children swap roles, and a bit for each free edge.

    The first role is to leave, or to take the daughter that keeps the column.
    """
    best, cell = (int(costs[4]), 0, 0), slices.start[s] + slices.column[x]
    if event == SPECIATION and (s != slices.last[x] or slices.other[x] < 0):
        return best
    for swap in range(1 if event == DUPLICATION else 2):
        total, free = 0 if keeps or event != DUPLICATION else int(costs[1]), 0
        for i in range(2):
            c, is_first = problem.second[v] if i else v + 1, i == swap
            leaves = event == TRANSFER and is_first
            fits = keeps and problem.moved[c] == leaves
            if leaves:
                price = costs[2] + tables.landing[c, s, _sent(tables, c, s, cell)]
            elif event == SPECIATION:
                y = slices.keeps[x] if is_first else slices.other[x]
                price = tables.reach[c, slices.start[s + 1] + slices.column[y]]
                fits = fits and (problem.heading[c] < slices.other[x]) == is_first
            else:
                price = tables.reach[c, cell]
            if fits and tables.free[c, s] <= costs[0] + price:
                total, free = total + tables.free[c, s], free | 1 << i
            else:
                total += costs[0] + price
        if total < best[0]:
            best = total, swap, free
    return best


@compiled
def _fill(
    problem: Problem, slices: Slices, tables: Tables, costs: Table, direct: bool, v: int
) -> None:
    """``_split`` for all cells at once. Unsigned indices and narrow sums let it be vectorised."""
    narrow, index = costs.dtype.type, np.uint64
    both, duplication, transfer, loss, never = 2 * costs[0], costs[1], costs[2], costs[3], costs[4]
    landing, target, start, column = tables.landing, tables.target, slices.start, slices.column
    a, b, own, final = v + 1, problem.second[v], problem.branch[v], len(start) - 2
    of_v, of_a, of_b = tables.reach[v], tables.reach[a if b >= 0 else v], tables.reach[b]
    ending, other, kept = slices.ending, slices.other, tables.kept[v]
    first, last = (slices.first[own], slices.last[own]) if own >= 0 else (0, -1)
    row = np.full(start[-1] - start[-2], never, costs.dtype)
    for s in range(final, -1, -1):
        low, width = start[s], start[s + 1] - start[s]
        if s < final:
            j, parts = column[ending[s]], other[ending[s]] >= 0
            row[j] = min(never, loss + (min(row[j], row[width]) if parts else row[j]))
            if b >= 0 and parts:
                x, y = low + width + j, low + 2 * width
                row[j] = min(row[j], both + min(of_a[x] + of_b[y], of_a[y] + of_b[x]))
        if first <= s <= last:
            row[column[own]] = min(row[column[own]], kept[s])
        if b >= 0:
            sent_a, sent_b = transfer + landing[a, s, 0], transfer + landing[b, s, 0]
            ja, jb = max(target[a, s, 0] - low, 0), max(target[b, s, 0] - low, 0)
            before = row[ja], row[jb]
            for k in range(index(width)):
                x, y = of_a[index(low) + k], of_b[index(low) + k]
                best = min(narrow(duplication + x + y), narrow(x + sent_b), narrow(y + sent_a))
                row[k] = min(row[k], narrow(both + best))
            for i in range(2 * direct):  # a direct transfer cannot land on the branch it leaves
                j = jb if i else ja
                x, y = of_a[low + j], of_b[low + j]
                sent_a = transfer + landing[a, s, 1 if j == ja else 0]
                sent_b = transfer + landing[b, s, 1 if j == jb else 0]
                row[j] = min(before[i], both + min(duplication + x + y, x + sent_b, y + sent_a))
        least, at = _least(row, width)
        if direct:
            target[v, s, 0], landing[v, s, 0] = low + at, least
        elif s < final and landing[v, s + 1, 0] < least:
            target[v, s, 1], least = target[v, s + 1, 1], landing[v, s + 1, 0]
        else:
            target[v, s, 1] = low + at
        jump = narrow(least + transfer + loss)
        for k in range(index(width)):
            of_v[index(low) + k] = row[k] = min(row[k], jump)
        if direct:
            row[at] = never
            landing[v, s, 1], j = _least(row, width)
            row[at], target[v, s, 1] = least, low + j
        else:
            target[v, s, 0], landing[v, s, 0], landing[v, s, 1] = -1, least, least


@compiled
def _least(row: Table, width: int) -> tuple[int, int]:
    least, at = row[0], 0
    for k in range(np.uint64(width)):
        least = min(least, row[k])
    while row[np.uint64(at)] != least:
        at += 1
    return least, at


@compiled
def _window(problem: Problem, slices: Slices, direct: bool, v: int) -> tuple[int, int, int]:
    """The first and last slice in which the recorded path can start, and when it can end."""
    opens, closes, earliest = 0, len(slices.start), 0
    for k in range(problem.hop_start[v], problem.hop_start[v + 1]):
        donor, recipient = problem.hops[k, 0], problem.hops[k, 1]
        earliest = max(earliest, slices.first[donor])
        if direct:
            earliest = max(earliest, slices.first[recipient])
            if problem.moved[v] and k == problem.hop_start[v]:
                opens = earliest
        ends = min(slices.last[donor], slices.last[recipient])
        if earliest > ends or (direct and donor == recipient):
            return 0, -1, 0
        closes, earliest = min(closes, ends), max(earliest, slices.first[recipient])
    return opens, closes, max(earliest, slices.first[problem.branch[v]])


@compiled
def _follow_record(problem: Problem, slices: Slices, tables: Tables, direct: bool, v: int) -> None:
    opens, closes, earliest = _window(problem, slices, direct, v)
    least = tables.free[v, 0]
    for s in range(slices.last[problem.branch[v]], opens - 1, -1):
        if s >= earliest:
            least = min(least, tables.kept[v, s])
        if s <= closes:
            tables.free[v, s] = least


@compiled
def _locate(slices: Slices, cell: int) -> tuple[int, int]:
    s = int(np.searchsorted(slices.start, cell, "right")) - 1
    x = slices.top[cell - slices.start[s]]
    while slices.last[x] < s:
        x = slices.keeps[x]
    return s, x


@compiled
def _landed(tables: Tables, v: int, s: int, cell: int) -> int:
    """An indirect transfer has only one landing, the second."""
    return int(tables.target[v, s, 1 if tables.target[v, s, 0] in (cell, -1) else 0])


@compiled
def _walk(
    problem: Problem, slices: Slices, tables: Tables, costs: Table,
    v: int, cell: int, hops: list[tuple[int, int, int]],
) -> tuple[int, int, int, bool]:  # fmt: skip
    """Follows a changed edge to its event, slice and branch, and says if v keeps the recorded."""
    s, x = _locate(slices, cell)
    while True:
        cell = slices.start[s] + slices.column[x]
        due = tables.reach[v, cell]
        if x == problem.branch[v] and tables.kept[v, s] == due:
            return problem.event[v], s, x, True
        if s < slices.last[x] and tables.reach[v, slices.start[s + 1] + slices.column[x]] == due:
            s += 1
            continue
        if problem.second[v] >= 0:
            for event in (SPECIATION, TRANSFER, DUPLICATION):
                if _split(problem, slices, tables, costs, v, event, s, x, False)[0] == due:
                    return event, s, x, False
        for y in (slices.keeps[x], slices.other[x]):
            goes_on = s == slices.last[x] and y >= 0
            if (
                goes_on
                and costs[3] + tables.reach[v, slices.start[s + 1] + slices.column[y]] == due
            ):
                s, x = s + 1, y
                break
        else:
            s, y = _locate(slices, _landed(tables, v, s, cell))
            hops.append((v, x, y))
            x = y


@compiled
def _trace(
    problem: Problem, slices: Slices, tables: Tables, costs: Table, slack: int
) -> tuple[int, Ints, Ints]:
    size = len(problem.second)
    found, hops = np.zeros((size, 5), np.int64), [(0, 0, 0)]
    keeps = np.zeros(size, np.bool_)
    cell = tables.reach.shape[1] - 1 - np.argmin(tables.reach[0, ::-1])
    s = tables.kept.shape[1] - 1 - np.argmin(tables.kept[0, ::-1])
    event, x, cost = problem.event[0], problem.branch[0], tables.kept[0, s]
    keeps[0] = cost <= tables.reach[0, cell] + slack
    if not keeps[0]:
        cost = tables.reach[0, cell]
        event, s, x, keeps[0] = _walk(problem, slices, tables, costs, 0, int(cell), [(0, 0, 0)])
    found[0, EVENT], found[0, BRANCH], found[0, SLICE] = event, x, s
    for v in range(size):
        if problem.second[v] < 0:
            continue
        event, x, s = found[v, EVENT], found[v, BRANCH], found[v, SLICE]
        _, swap, free = _split(problem, slices, tables, costs, v, event, s, x, keeps[v])
        for i in range(2):
            c, is_first = problem.second[v] if i else v + 1, i == swap
            found[c, MOVED], found[c, FREE] = event == TRANSFER and is_first, free >> i & 1
            if found[c, FREE]:
                own, then, y = problem.event[c], slices.last[problem.branch[c]], problem.branch[c]
                while tables.kept[c, then] != tables.free[c, s]:
                    then -= 1
                keeps[c] = True
            else:
                cell = slices.start[s] + slices.column[x]
                if found[c, MOVED]:
                    cell = _landed(tables, c, s, cell)
                    hops.append((c, x, _locate(slices, cell)[1]))
                elif event == SPECIATION:
                    y = slices.keeps[x] if is_first else slices.other[x]
                    cell = slices.start[s + 1] + slices.column[y]
                own, then, y, keeps[c] = _walk(problem, slices, tables, costs, c, cell, hops)
            found[c, EVENT], found[c, BRANCH], found[c, SLICE] = own, y, then
    return cost, found, np.array(hops)[1:]
