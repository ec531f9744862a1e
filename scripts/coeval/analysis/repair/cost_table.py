"""Dynamic programming over gene node, time slice and branch (Doyon et al. 2010).

A further row holds the cost of keeping a node as it was recorded.

``reach[v, cell]`` is the least cost of a copy in that cell that goes on to v by a changed edge.
``kept[v, slice]`` is the least cost below v if it keeps its recorded event and branch.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from coeval.analysis.repair.slices import Slices
from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Ints
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER

Table = NDArray[Any]
EVENT, BRANCH, SLICE, MOVED, FREE = range(5)
"""The columns of a solution."""
_BEST, _ELSEWHERE = range(2)
"""The two landings of a transfer: the cheapest, and the cheapest for a donor in that very cell."""


class Prices(NamedTuple):
    """The ``Costs`` as the kernels take them, with a number that stands for impossible."""

    change: int
    duplication: int
    transfer: int
    loss: int
    never: int


class Problem(NamedTuple):
    """The bifurcations and leaves of a reconciled gene tree (a ``Skeleton``), as arrays.

    A node v without children keeps its species branch, in a time slice no later than ``due[v]``.
    """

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
    """The least costs so far. The module's docstring defines the first two."""

    reach: Table
    kept: Table
    free: Table
    """By the slice of the parent: the least cost below the edge above v if it is as recorded."""
    landing: Table
    """By node, slice and kind of landing: the least ``reach`` that a transfer gets to."""
    target: Ints
    """The cells of those landings. An indirect transfer has -1 for the first, and one for all."""


@compiled
def solve(
    problem: Problem, slices: Slices, costs: Prices, direct: bool, reach: Table, slack: int
) -> tuple[int, Ints, Ints]:
    """The cost, a row for each node, and rows of node, donor and recipient for changed edges.

    The root keeps its recorded event and branch if that costs at most ``slack`` more.
    """
    size, count = len(problem.second), len(slices.start) - 1
    tables = Tables(
        reach,
        np.full((size, count), costs.never, reach.dtype),
        np.full((size, count), costs.never, reach.dtype),
        np.empty((size, count, 2), reach.dtype),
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


@compiled_step
def _sent(tables: Tables, v: int, s: int, cell: int) -> int:
    """Which of the two landings a transfer from this cell can use."""
    return _ELSEWHERE if tables.target[v, s, _BEST] == cell else _BEST


@compiled_step
def _split(
    problem: Problem, slices: Slices, tables: Tables, costs: Prices,
    v: int, event: int, s: int, x: int, keeps: bool,
) -> tuple[int, int, int]:  # fmt: skip
    """The cost below this event, whether the children swap roles, and a bit for each free edge.

    The first role is to leave, or to take the daughter that keeps the column.
    """
    best, cell = (int(costs.never), 0, 0), slices.start[s] + slices.column[x]
    if event == SPECIATION and (s != slices.last[x] or slices.other[x] < 0):
        return best
    for swap in range(1 if event == DUPLICATION else 2):
        total, free = 0 if keeps or event != DUPLICATION else int(costs.duplication), 0
        for i in range(2):
            c, is_first = problem.second[v] if i else v + 1, i == swap
            leaves = event == TRANSFER and is_first
            fits = keeps and problem.moved[c] == leaves
            if leaves:
                price = costs.transfer + tables.landing[c, s, _sent(tables, c, s, cell)]
            elif event == SPECIATION:
                y = slices.keeps[x] if is_first else slices.other[x]
                price = tables.reach[c, slices.start[s + 1] + slices.column[y]]
                fits = fits and (problem.heading[c] < slices.other[x]) == is_first
            else:
                price = tables.reach[c, cell]
            if fits and tables.free[c, s] <= costs.change + price:
                total, free = total + tables.free[c, s], free | 1 << i
            else:
                total += costs.change + price
        if total < best[0]:
            best = total, swap, free
    return best


@compiled
def _fill(
    problem: Problem, slices: Slices, tables: Tables, costs: Prices, direct: bool, v: int
) -> None:
    """Fills ``reach`` and the landings of v, from the present back, a slice at a time.

    ``row`` has the cost of a copy in each column. It starts as that of waiting for the next slice.
    """
    start, final, own = slices.start, len(slices.start) - 2, problem.branch[v]
    first, second = v + 1, problem.second[v]
    row = np.full(start[-1] - start[-2], costs.never, tables.reach.dtype)
    for s in range(final, -1, -1):
        low, width = start[s], start[s + 1] - start[s]
        if s < final:  # one branch ends, and a copy on it goes on in one daughter, or in both
            column, parts = slices.column[slices.ending[s]], slices.other[slices.ending[s]] >= 0
            onward = min(row[column], row[width]) if parts else row[column]
            row[column] = min(costs.never, costs.loss + onward)
            if second >= 0 and parts:
                x, y, reach = low + width + column, low + 2 * width, tables.reach
                both = min(reach[first, x] + reach[second, y], reach[first, y] + reach[second, x])
                row[column] = min(row[column], 2 * costs.change + both)
        if own >= 0 and slices.first[own] <= s <= slices.last[own]:
            row[slices.column[own]] = min(row[slices.column[own]], tables.kept[v, s])
        if second >= 0:
            _fork(tables, costs, direct, first, second, s, low, row[:width])
        _move(tables, costs, direct, v, s, low, row[:width])


@compiled_step
def _fork(
    tables: Tables, costs: Prices, direct: bool, a: int, b: int, s: int, low: int, row: Table
) -> None:
    """Lowers a slice's row to the cost of a duplication or a transfer with the children a and b.

    This is ``_split`` for all cells at once, with sums kept narrow so that it is vectorised.
    """
    narrow, edges, landing = row.dtype.type, 2 * costs.change, tables.landing
    of_a, of_b = tables.reach[a, low : low + len(row)], tables.reach[b, low : low + len(row)]
    lands_a, lands_b = tables.target[a, s, _BEST] - low, tables.target[b, s, _BEST] - low
    before_a, before_b = row[max(lands_a, 0)], row[max(lands_b, 0)]
    send_a, send_b = costs.transfer + landing[a, s, _BEST], costs.transfer + landing[b, s, _BEST]
    for k in range(np.uint64(len(row))):
        copied = narrow(costs.duplication + of_a[k] + of_b[k])
        best = min(copied, narrow(of_a[k] + send_b), narrow(of_b[k] + send_a))
        row[k] = min(row[k], narrow(edges + best))
    if direct:  # it cannot land on the branch that it leaves, so two columns are done again
        for k, before in ((lands_a, before_a), (lands_b, before_b)):
            send_a = costs.transfer + landing[a, s, _sent(tables, a, s, low + k)]
            send_b = costs.transfer + landing[b, s, _sent(tables, b, s, low + k)]
            best = min(costs.duplication + of_a[k] + of_b[k], of_a[k] + send_b, of_b[k] + send_a)
            row[k] = min(before, edges + best)


@compiled_step
def _move(
    tables: Tables, costs: Prices, direct: bool, v: int, s: int, low: int, row: Table
) -> None:
    """Finds a slice's landings, and lowers its row by transfers whose donor copy is lost."""
    landing, target = tables.landing, tables.target
    least, column = _least(row)
    cell = low + column
    if not direct and s + 1 < landing.shape[1] and landing[v, s + 1, _BEST] < least:
        cell, least = target[v, s + 1, _ELSEWHERE], landing[v, s + 1, _BEST]  # it waits outside
    moved, reach = row.dtype.type(least + costs.transfer + costs.loss), tables.reach[v, low:]
    for k in range(np.uint64(len(row))):
        reach[k] = row[k] = min(row[k], moved)
    landing[v, s, _BEST] = landing[v, s, _ELSEWHERE] = least
    target[v, s, _BEST], target[v, s, _ELSEWHERE] = cell if direct else -1, cell
    if direct:
        row[column] = costs.never
        landing[v, s, _ELSEWHERE], other = _least(row)
        row[column], target[v, s, _ELSEWHERE] = least, low + other


@compiled_step
def _least(row: Table) -> tuple[int, int]:
    """The least cost, and its column. Unsigned indices let the loop be vectorised."""
    least, at = row[0], 0
    for k in range(np.uint64(len(row))):
        least = min(least, row[k])
    while row[np.uint64(at)] != least:
        at += 1
    return least, at


@compiled_step
def _window(problem: Problem, slices: Slices, direct: bool, v: int) -> tuple[int, int, int]:
    """The time slices in which the gene edge above v can keep its recorded transfers.

    Returns the first and last slice for the top of the edge, and the first slice for v.
    The range is empty if the transfers are not time-consistent.
    """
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


@compiled_step
def _follow_record(problem: Problem, slices: Slices, tables: Tables, direct: bool, v: int) -> None:
    """Fills ``free`` for the edge above v."""
    opens, closes, earliest = _window(problem, slices, direct, v)
    least = tables.free[v, 0]
    for s in range(slices.last[problem.branch[v]], opens - 1, -1):
        if s >= earliest:
            least = min(least, tables.kept[v, s])
        if s <= closes:
            tables.free[v, s] = least


@compiled
def _locate(slices: Slices, cell: int) -> tuple[int, int]:
    """The slice and the branch of a cell."""
    s = int(np.searchsorted(slices.start, cell, "right")) - 1
    x = slices.top[cell - slices.start[s]]
    while slices.last[x] < s:
        x = slices.keeps[x]
    return s, x


@compiled_step
def _landed(tables: Tables, v: int, s: int, cell: int) -> int:
    """The cell in which a transfer from this cell lands."""
    best = tables.target[v, s, _BEST]
    return int(tables.target[v, s, _ELSEWHERE] if best in (cell, -1) else best)


@compiled
def _walk(
    problem: Problem, slices: Slices, tables: Tables, costs: Prices,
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
                and costs.loss + tables.reach[v, slices.start[s + 1] + slices.column[y]] == due
            ):
                s, x = s + 1, y
                break
        else:
            s, y = _locate(slices, _landed(tables, v, s, cell))
            hops.append((v, x, y))
            x = y


@compiled
def _trace(
    problem: Problem, slices: Slices, tables: Tables, costs: Prices, slack: int
) -> tuple[int, Ints, Ints]:
    """Backtracks through the filled table from the root, to a solution of the least cost."""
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
