"""The order of speciations that satisfies the greatest weight of families.

A greedy choice comes first, and HiGHS improves on it.
The integer program keeps or drops each demand, and forbids keeping all the pairs of a cycle.
Cycles are added as solutions show them, so each round solves a relaxation and gives a bound.
"""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from coeval.model.masks import members
from coeval.model.order import Pair, Pairs, PartialOrder

# The work is bounded by counts and never by the clock, so that results repeat.
MAX_ROUNDS = 40
MAX_WORK = 3_000_000
"""The program's rows, counted once for each step at which HiGHS asks whether to go on."""
MAX_PAIRS = 4000
MAX_CYCLES = 20_000
_EPSILON = 1e-6
_USABLE = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInterrupt)


def by_promise(start: PartialOrder, weight: Mapping[Pairs, float]) -> list[Pairs]:
    """The demands, those that the others contradict least coming first."""
    support: dict[Pair, float] = defaultdict(float)
    for pairs, own in weight.items():
        for pair in pairs:
            support[pair] += own
    against = {p: sum(map(support.__getitem__, o)) for p, o in opposites(start, support).items()}

    def doubt(pairs: Pairs) -> tuple[float, float]:
        shares = [against[pair] / (against[pair] + support[pair]) for pair in pairs]
        return max(shares, default=0), sum(shares) / weight[pairs]

    return sorted(weight, key=doubt)


def opposites(order: PartialOrder, pairs: Collection[Pair]) -> dict[Pair, list[Pair]]:
    """For each pair, those that imply its opposite."""
    by_older = defaultdict(list)
    for pair in pairs:
        by_older[pair[0]].append(pair)
    olders = sum(1 << x for x in by_older)
    found = {}
    for x, y in pairs:
        up_to_x = order.before[x] | 1 << x
        from_y = members((order.after[y] | 1 << y) & olders)
        found[x, y] = [pair for a in from_y for pair in by_older[a] if up_to_x >> pair[1] & 1]
    return found


def greedy(start: PartialOrder, ranked: Sequence[Pairs]) -> tuple[PartialOrder, set[Pairs]]:
    """Take each demand in turn that still fits. None of the others can then be added."""
    order = start.copy()
    return order, {pairs for pairs in ranked if order.take(pairs)}


@dataclass(frozen=True)
class Optimum:
    """The best order found, the demands that it satisfies, their weight, and an upper bound."""

    order: PartialOrder
    kept: set[Pairs]
    weight: float
    bound: float

    @property
    def proven(self) -> bool:
        return self.bound <= self.weight + _EPSILON


def best_order(start: PartialOrder, weight: Mapping[Pairs, float]) -> Optimum:
    """Finds the order that satisfies the most weight. ``start`` must admit each demand alone."""
    ranked = by_promise(start, weight)

    def total(demands: Iterable[Pairs]) -> float:
        return sum(weight[pairs] for pairs in sorted(demands))

    order, kept = greedy(start, ranked)
    bound, chosen, program = total(weight), set(weight), _Program(weight)
    for _ in range(MAX_ROUNDS):
        pairs = sorted({pair for demand in chosen for pair in demand if not start.has(*pair)})
        if bound <= total(kept) + _EPSILON or len(pairs) > MAX_PAIRS:
            break
        if not program.forbid(_cycles(start, pairs)):
            break
        chosen, limit = program.solve(kept)
        bound = min(bound, limit)
        other, taken = greedy(start, sorted(ranked, key=lambda demand: demand not in chosen))
        if total(taken) > total(kept) + _EPSILON:
            order, kept = other, taken
    assert bound > total(kept) - 1e-3, "an upper bound cannot lie below a solution"
    return Optimum(order, kept, total(kept), max(bound, total(kept)))


def _cycles(start: PartialOrder, pairs: list[Pair]) -> set[frozenset[Pair]]:
    """For each pair on any cycle, the shortest cycles through it that a search meets first."""
    leaving = defaultdict(list)
    for pair in pairs:
        leaving[pair[0]].append(pair)
    following = {
        y: [p for x, out in leaving.items() if x == y or start.has(y, x) for p in out]
        for y in {y for _, y in pairs}
    }
    found = set()
    for first in pairs:
        closers = start.before[first[0]] | 1 << first[0]
        paths: deque[Pairs] = deque([(first,)])
        seen, shortest = {first[1]}, 0
        while paths and (not shortest or len(paths[0]) < shortest):
            path = paths.popleft()
            for pair in following[path[-1][1]]:
                if closers >> pair[1] & 1:
                    found.add(frozenset((*path, pair)))
                    shortest = len(path) + 1
                elif pair[1] not in seen:
                    seen.add(pair[1])
                    paths.append((*path, pair))
        if len(found) > MAX_CYCLES:
            break
    return found


class _Program:
    """A column for each demand, then one for each pair on a known cycle."""

    def __init__(self, weight: Mapping[Pairs, float]) -> None:
        self._demands = sorted(weight)
        self._wanted_by = defaultdict(list)
        for i, demand in enumerate(self._demands):
            for pair in demand:
                self._wanted_by[pair].append(i)
        self._column: dict[Pair, int] = {}
        self._known: set[frozenset[Pair]] = set()
        self._highs = highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
        for key, value in options.items():
            highs.setOptionValue(key, value)
        self._work = self._rows = 0
        highs.cbMipInterrupt.subscribe(self._stop_if_spent)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        for demand in self._demands:
            self._add_column(weight[demand])

    def forbid(self, cycles: set[frozenset[Pair]]) -> bool:
        """Adds a constraint for each new cycle. False if none is new, or there are too many."""
        new = sorted(map(sorted, cycles - self._known))
        if not new or len(self._known) > MAX_CYCLES or self._work > MAX_WORK:
            return False
        self._known |= cycles
        for cycle in new:
            for pair in cycle:
                if pair not in self._column:
                    self._column[pair] = self._add_column(0)
                    for i in self._wanted_by[pair]:
                        self._add_row([i, self._column[pair]], [1, -1], 0)
            self._add_row([self._column[pair] for pair in cycle], [1] * len(cycle), len(cycle) - 1)
        return True

    def solve(self, hint: set[Pairs]) -> tuple[set[Pairs], float]:
        """The best choice found, and a bound on any."""
        used = {pair for demand in hint for pair in demand}
        values = [*(d in hint for d in self._demands), *(pair in used for pair in self._column)]
        solution = highspy.HighsSolution()
        solution.col_value = [float(value) for value in values]
        self._highs.setSolution(solution)
        self._rows = self._highs.getNumRow()
        self._highs.run()
        if (status := self._highs.getModelStatus()) not in _USABLE:
            raise RuntimeError(f"HiGHS failed with {status}")
        answer = self._highs.getSolution().col_value
        chosen = {demand for demand, x in zip(self._demands, answer, strict=False) if x > 0.5}
        return chosen, self._highs.getInfo().mip_dual_bound

    def _stop_if_spent(self, event: Any) -> None:
        self._work += self._rows
        if self._work > MAX_WORK:
            event.interrupt()

    def _add_column(self, gain: float) -> int:
        column: int = self._highs.getNumCol()
        self._highs.addCol(gain, 0, 1, 0, np.empty(0, np.int32), np.empty(0))
        self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _add_row(self, columns: list[int], factors: list[int], most: int) -> None:
        indices, values = np.array(columns, np.int32), np.array(factors, np.float64)
        self._highs.addRow(-highspy.kHighsInf, most, len(columns), indices, values)
