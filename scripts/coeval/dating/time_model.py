"""The time model: transfers are as many as the time that donor and recipient had for them.

N(d, r) is Poisson with mean g(r) (rate * reach(d, r) + noise). The recipient's own factor g(r) is
Gamma with mean 1, and is integrated out. ``reach`` is the square root of the integral, over
departures u in d and arrivals a > u in r, of exp(-(a - u) / wait) / wait.
"""

import math

import numpy as np

from coeval.compiled import compiled
from coeval.dating.evidence import Evidence
from coeval.dating.shape import Floats, Ints, Shape, by_owner

SHAPE = 2.0
"""Of the Gamma distribution."""
BOUNDS = {"wait": (0.005, 5.0), "rate": (1e-3, 1e6), "noise": (1e-6, 1e3)}
"""Of the log-uniform priors. With a shorter wait, exp(time / wait) would near overflow."""
_STEPS_A_PARAMETER_MOVE = 3
_TOP, _BOTTOM = 0, 3
"""Rows of ``ends``: for either end of each branch its time t, exp(-t / wait) and exp(t / wait)."""

Cells = tuple[Ints, Ints, Floats, Ints, Ints, Ints, Ints]
"""Donor, recipient and N of each cell that has transfers; ``by_owner`` of the first two."""


class TimeChain:
    def __init__(self, evidence: Evidence, random: np.random.Generator) -> None:
        self.shape, self._random = Shape.of(evidence.tree), random
        self.time: Floats = self.shape.prior_times(random, 1)[0]
        size, self._steps = len(self.time), 0
        donor, recipient = np.array(list(evidence.cells), np.int64).reshape(-1, 2).T.copy()
        count = np.array(list(evidence.cells.values()), float)
        self._cells = donor, recipient, count, *by_owner(donor, size), *by_owner(recipient, size)
        self._received = np.asarray(SHAPE + np.bincount(recipient, count, size), np.float64)
        mean = count.sum() / size**2
        start = {"wait": 0.2, "rate": 10 * mean, "noise": mean / 3}
        self.fix(**{key: float(np.clip(value, *BOUNDS[key])) for key, value in start.items()})

    def fix(self, **parameters: float) -> None:
        self.parameters = parameters
        self._state = self._state_under(parameters["wait"])

    def step(self, power: float) -> None:
        self.move_times(power)
        self._steps += 1
        if self._steps % _STEPS_A_PARAMETER_MOVE == 0:
            self._move_parameters(power)

    def move_times(self, power: float) -> None:
        shape, numbers = self.shape, (*(self.parameters[key] for key in BOUNDS), power)
        tree, draws = (shape.parent, shape.second, shape.inner), (len(shape.inner), 2)
        random = self._random.random(draws)
        _sweep(tree, self.time, self._state, self._cells, self._received, numbers, random)

    def _state_under(self, wait: float) -> tuple[Floats, Floats, Floats]:
        """``ends``, the reach of each cell, and the reach into each branch from all others."""
        top, time = self.time[np.maximum(self.shape.parent, 0)], self.time
        ends = np.array(
            [row for t in (top, time) for row in (t, *np.exp([-t, t] / np.array(wait)))]
        )
        return ends, *_all_reaches(ends, wait, self._cells)

    def _move_parameters(self, power: float) -> None:
        now = self._likelihood(self._state, self.parameters)
        for key, (size, step, luck) in zip(BOUNDS, self._random.random((3, 3)), strict=True):
            # Small steps suit much evidence, and large ones little.
            value = self.parameters[key] * math.exp((2 * step - 1) * 3 * 0.01**size)
            if BOUNDS[key][0] < value < BOUNDS[key][1]:
                parameters = self.parameters | {key: value}
                state = self._state_under(value) if key == "wait" else self._state
                new = self._likelihood(state, parameters)
                if math.log1p(-luck) < power * (new - now):
                    now, self.parameters, self._state = new, parameters, state

    def _likelihood(self, state: tuple[Floats, Floats, Floats], values: dict[str, float]) -> float:
        (_, reach, into), rate, noise = state, values["rate"], values["noise"]
        expected = rate * into + noise * (len(into) - 1)
        seen = (self._cells[2] * np.log(rate * reach + noise)).sum()
        return float(seen - (self._received * np.log(SHAPE + expected)).sum())


@compiled
def _lag(later: float, falling: float, earlier: float, rising: float, wait: float) -> float:
    """F(later - earlier), the twice integrated density of the wait."""
    value = later - earlier - wait + wait * falling * rising
    return value if later > earlier else 0.0


@compiled
def _reaches_from(ends: Floats, d: int, wait: float, out: Floats) -> None:
    d0, up0, d1, up1 = ends[0, d], ends[2, d], ends[3, d], ends[5, d]
    r0, down0, r1, down1 = ends[0], ends[1], ends[3], ends[4]
    for r in range(len(out)):
        whole = _lag(r1[r], down1[r], d0, up0, wait) - _lag(r0[r], down0[r], d0, up0, wait)
        late = _lag(r1[r], down1[r], d1, up1, wait) - _lag(r0[r], down0[r], d1, up1, wait)
        out[r] = np.sqrt(whole - late if whole > late else 0.0)
    out[d] = 0


@compiled
def _reaches_into(ends: Floats, r: int, wait: float, out: Floats) -> None:
    r0, down0, r1, down1 = ends[0, r], ends[1, r], ends[3, r], ends[4, r]
    d0, up0, d1, up1 = ends[0], ends[2], ends[3], ends[5]
    for d in range(len(out)):
        whole = _lag(r1, down1, d0[d], up0[d], wait) - _lag(r0, down0, d0[d], up0[d], wait)
        late = _lag(r1, down1, d1[d], up1[d], wait) - _lag(r0, down0, d1[d], up1[d], wait)
        out[d] = np.sqrt(whole - late if whole > late else 0.0)
    out[r] = 0


@compiled
def _all_reaches(ends: Floats, wait: float, cells: Cells) -> tuple[Floats, Floats]:
    _, recipient, count, start, positions, _, _ = cells
    size = ends.shape[1]
    reach, into, row = np.empty(len(count)), np.zeros(size), np.empty(size)
    for d in range(size):
        _reaches_from(ends, d, wait, row)
        for r in range(size):
            into[r] += row[r]
        for k in positions[start[d] : start[d + 1]]:
            reach[k] = row[recipient[k]]
    return reach, into


@compiled
def _put(ends: Floats, branches: tuple[int, int, int], time: float, wait: float) -> None:
    falling, rising = np.exp(-time / wait), np.exp(time / wait)
    for i in range(3):
        row, x = _TOP if i else _BOTTOM, branches[i]
        ends[row, x], ends[row + 1, x], ends[row + 2, x] = time, falling, rising


@compiled
def _sweep(
    tree: tuple[Ints, Ints, Ints],
    time: Floats,
    state: tuple[Floats, Floats, Floats],
    cells: Cells,
    received: Floats,
    numbers: tuple[float, ...],
    draws: Floats,
) -> None:
    """A new time for a speciation changes the rows and columns of its three branches."""
    (parent, second, inner), (ends, reach, into) = tree, state
    donor, recipient, count, row_start, in_row, column_start, in_column = cells
    wait, rate, noise, power = numbers
    size, floor = len(time), SHAPE + noise * (len(time) - 1)
    line, shift = np.empty(size), np.empty(size)
    touched, fresh = np.empty(6 * size, np.int64), np.empty(6 * size)
    for i in range(1, len(inner)):
        x = inner[i]
        branches = x, x + 1, second[x]
        low, high = time[parent[x]], min(time[x + 1], time[second[x]])
        new = low + (high - low) * draws[i, 0]
        shift[:] = 0
        for d in branches:
            _reaches_from(ends, d, wait, line)
            for r in range(size):
                shift[r] -= line[r]
        _put(ends, branches, new, wait)
        n = 0
        for d in branches:
            _reaches_from(ends, d, wait, line)
            for r in range(size):
                shift[r] += line[r]
            for j in range(row_start[d], row_start[d + 1]):
                r = recipient[in_row[j]]
                if r != x and r != x + 1 and r != second[x]:
                    touched[n], fresh[n] = in_row[j], line[r]
                    n += 1
        for r in branches:
            _reaches_into(ends, r, wait, line)
            shift[r] = line.sum() - into[r]
            for j in range(column_start[r], column_start[r + 1]):
                touched[n], fresh[n] = in_column[j], line[donor[in_column[j]]]
                n += 1
        change = 0.0
        for j in range(n):
            k = touched[j]
            if fresh[j] != reach[k]:
                change += count[k] * np.log((rate * fresh[j] + noise) / (rate * reach[k] + noise))
        for r in range(size):
            if shift[r] != 0:
                change -= received[r] * np.log(1 + rate * shift[r] / (floor + rate * into[r]))
        if draws[i, 1] < np.exp(power * change):
            time[x] = new
            for r in range(size):
                into[r] += shift[r]
            for j in range(n):
                reach[touched[j]] = fresh[j]
        else:
            _put(ends, branches, time[x], wait)
