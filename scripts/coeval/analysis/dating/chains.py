"""Seeded Metropolis chains over the times of the speciations, under the time and rank models.

A chain samples from prior * likelihood^power. Annealing raises ``power`` to 1 during the burn-in.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coeval.analysis.dating.evidence import Evidence
from coeval.analysis.dating.speciations import Groups, Ranks, Speciations, grouped
from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Floats, Ints

# The time model: the number of transfers grows with the time that donor and recipient had for them.
#
# N(d, r) is Poisson with mean g(r) (rate * reach(d, r) + noise). The recipient's own factor g(r) is
# Gamma with mean 1, and is integrated out. ``reach`` is the square root of the integral, over
# departures u in d and arrivals a > u in r, of exp(-(a - u) / wait) / wait.
#
# With m(d, r) = rate * reach(d, r) + noise, the marginal log likelihood is, up to a constant,
#     sum_{d, r} N(d, r) log m(d, r) - sum_r (SHAPE + sum_d N(d, r)) log(SHAPE + sum_d m(d, r)).

SHAPE = 2.0
"""The shape parameter of the Gamma prior on g(r)."""
BOUNDS = {"wait": (0.005, 5.0), "rate": (1e-3, 1e6), "noise": (1e-6, 1e3)}
"""The bounds of the log-uniform priors. With a shorter wait, exp(time / wait) could overflow."""
_STEPS_A_PARAMETER_MOVE = 3


class Cells(NamedTuple):
    """The pairs of donor and recipient that have transfers."""

    donor: Ints
    recipient: Ints
    transfers: Floats
    """N(d, r)."""
    by_donor: Groups
    by_recipient: Groups


class Ends(NamedTuple):
    """The time t at one end of each branch, with exp(-t / wait) and exp(t / wait)."""

    time: Floats
    falling: Floats
    rising: Floats


class Reaches(NamedTuple):
    """The terms of the likelihood that depend on the times and on ``wait``."""

    top: Ends
    bottom: Ends
    of_cell: Floats
    into: Floats
    """The reach into each branch from all others."""


class TimeChain:
    """One Metropolis chain over the times of the speciations, and over wait, rate and noise."""

    def __init__(self, evidence: Evidence, random: np.random.Generator) -> None:
        self.shape, self._random = Speciations.of(evidence.tree), random
        self.time: Floats = self.shape.prior_times(random, 1)[0]
        size, self._steps = len(self.time), 0
        self._older_end = np.maximum(self.shape.parent, 0)
        donor, recipient = np.array(list(evidence.cells), np.int64).reshape(-1, 2).T.copy()
        count = np.array(list(evidence.cells.values()), float)
        by_donor, by_recipient = grouped(donor, size), grouped(recipient, size)
        self._cells = Cells(donor, recipient, count, by_donor, by_recipient)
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
        wait, rate, noise = (self.parameters[key] for key in BOUNDS)
        draws = self._random.random((len(self.shape.inner), 2))
        evidence = self._cells, self._received
        _sweep(self.shape, self.time, self._state, *evidence, wait, rate, noise, power, draws)

    def _state_under(self, wait: float) -> Reaches:
        times = self.time[self._older_end], self.time.copy()
        top, bottom = [Ends(time, np.exp(time / -wait), np.exp(time / wait)) for time in times]
        reaches = Reaches(top, bottom, np.empty(len(self._cells.donor)), np.zeros(len(self.time)))
        _fill_reaches(reaches, wait, self._cells)
        return reaches

    def _move_parameters(self, power: float) -> None:
        now = self._likelihood(self._state, self.parameters)
        draws = self._random.random((3, 3)).tolist()
        for key, (size, step, uniform) in zip(BOUNDS, draws, strict=True):
            # The step size is random: a narrow posterior needs small steps, and a wide one large.
            value = self.parameters[key] * math.exp((2 * step - 1) * 3 * 0.01**size)
            if BOUNDS[key][0] < value < BOUNDS[key][1]:
                parameters = self.parameters | {key: value}
                state = self._state_under(value) if key == "wait" else self._state
                new = self._likelihood(state, parameters)
                if math.log1p(-uniform) < power * (new - now):
                    now, self.parameters, self._state = new, parameters, state

    def _likelihood(self, state: Reaches, values: dict[str, float]) -> float:
        evidence = self._cells.transfers, self._received
        return _log_likelihood(
            state.of_cell, state.into, *evidence, values["rate"], values["noise"]
        )


@compiled_step
def _log_likelihood(
    of_cell: Floats, into: Floats, transfers: Floats, received: Floats, rate: float, noise: float
) -> float:
    total = 0.0
    for cell in range(len(of_cell)):
        total += transfers[cell] * math.log(rate * of_cell[cell] + noise)
    for r in range(len(into)):
        total -= received[r] * math.log(SHAPE + rate * into[r] + noise * (len(into) - 1))
    return total


@compiled_step
def _lag(arrival: Ends, r: int, departure: Ends, d: int, wait: float) -> float:
    """The waiting time's density, twice integrated, from an end of branch d to an end of r."""
    gap = arrival.time[r] - departure.time[d]
    value: float = gap - wait + wait * arrival.falling[r] * departure.rising[d]
    return value if gap > 0 else 0.0


@compiled_step
def _reach(top: Ends, bottom: Ends, d: int, r: int, wait: float) -> float:
    from_top = _lag(bottom, r, top, d, wait) - _lag(top, r, top, d, wait)
    from_bottom = _lag(bottom, r, bottom, d, wait) - _lag(top, r, bottom, d, wait)
    return math.sqrt(from_top - from_bottom if from_top > from_bottom else 0.0)


@compiled_step
def _reaches_from(state: Reaches, d: int, wait: float, out: Floats) -> None:
    for r in range(len(out)):
        out[r] = _reach(state.top, state.bottom, d, r, wait)
    out[d] = 0


@compiled_step
def _reaches_into(state: Reaches, r: int, wait: float, out: Floats) -> None:
    for d in range(len(out)):
        out[d] = _reach(state.top, state.bottom, d, r, wait)
    out[r] = 0


@compiled
def _fill_reaches(state: Reaches, wait: float, cells: Cells) -> None:
    row = np.empty(len(state.into))
    for d in range(len(row)):
        _reaches_from(state, d, wait, row)
        for r in range(len(row)):
            state.into[r] += row[r]
        for cell in _members_of(cells.by_donor, d):
            state.of_cell[cell] = row[cells.recipient[cell]]


@compiled_step
def _set_time(state: Reaches, branches: tuple[int, int, int], time: float, wait: float) -> None:
    """Moves a speciation, which is the bottom of the first branch and the top of the other two."""
    falling, rising = np.exp(-time / wait), np.exp(time / wait)
    for i, x in enumerate(branches):
        end = state.top if i else state.bottom
        end.time[x], end.falling[x], end.rising[x] = time, falling, rising


@compiled
def _sweep(
    shape: Speciations, time: Floats, state: Reaches, cells: Cells, received: Floats,
    wait: float, rate: float, noise: float, power: float, draws: Floats,
) -> None:  # fmt: skip
    """One Metropolis step for each speciation. ``draws`` has two random numbers for each.

    A new time changes the reach from and into three branches. ``shift`` is the change in
    ``into``, and ``fresh`` has the new reach of the ``touched`` cells.
    """
    size, floor = len(time), SHAPE + noise * (len(time) - 1)
    line, shift = np.empty(size), np.empty(size)
    touched, fresh = np.empty(6 * size, np.int64), np.empty(6 * size)
    for i in range(1, len(shape.inner)):
        x = shape.inner[i]
        branches = x, x + 1, shape.second[x]
        low, high = time[shape.parent[x]], min(time[x + 1], time[shape.second[x]])
        proposed, count = low + (high - low) * draws[i, 0], 0
        shift[:] = 0
        for d in branches:
            _reaches_from(state, d, wait, line)
            shift -= line
        _set_time(state, branches, proposed, wait)
        for d in branches:
            _reaches_from(state, d, wait, line)
            shift += line
            for cell in _members_of(cells.by_donor, d):
                if cells.recipient[cell] not in branches:
                    touched[count], fresh[count] = cell, line[cells.recipient[cell]]
                    count += 1
        for r in branches:
            _reaches_into(state, r, wait, line)
            shift[r] = sum(line) - state.into[r]
            for cell in _members_of(cells.by_recipient, r):
                touched[count], fresh[count] = cell, line[cells.donor[cell]]
                count += 1

        gain = 0.0  # in the log likelihood
        for j in range(count):
            old = state.of_cell[touched[j]]
            if fresh[j] != old:
                ratio = (rate * fresh[j] + noise) / (rate * old + noise)
                gain += cells.transfers[touched[j]] * np.log(ratio)
        for r in range(size):
            if shift[r] != 0:
                gain -= received[r] * np.log(1 + rate * shift[r] / (floor + rate * state.into[r]))
        if draws[i, 1] < np.exp(power * gain):
            time[x] = proposed
            for r in range(size):
                state.into[r] += shift[r]
            for j in range(count):
                state.of_cell[touched[j]] = fresh[j]
        else:
            _set_time(state, branches, time[x], wait)


@compiled
def _members_of(groups: Groups, x: int) -> Ints:
    return groups.positions[groups.start[x] : groups.start[x + 1]]


# The rank model: a transfer implies that the donor's parent is older than the recipient's lower
# end. The log likelihood of an order is minus the sum of the penalties of the pairs it reverses.

_SWEEPS = 10
"""Sweeps per step: those of the rank model are that much cheaper than the time model's."""


class RankChain:
    """One Metropolis chain over the times of the speciations, under the rank model."""

    def __init__(self, evidence: Evidence, random: np.random.Generator) -> None:
        self.shape, self._random = Speciations.of(evidence.tree), random
        self.time: Floats = self.shape.prior_times(random, 1)[0]
        pairs = np.array(list(evidence.penalties), np.int64).reshape(-1, 2)
        penalty = np.array(list(evidence.penalties.values()), float)
        self._start, at = grouped(pairs.T.ravel(), len(self.time))
        self._other = pairs[:, ::-1].T.ravel()[at]
        self._gain = np.concatenate([penalty, -penalty])[at]

    def step(self, power: float) -> None:
        draws = self._random.random((_SWEEPS, len(self.shape.inner), 2))
        _sweeps(self.shape, self.time, self._start, self._other, self._gain, draws, power)


@compiled
def _sweeps(
    shape: Speciations,
    time: Floats,
    start: Ints,
    other: Ints,
    gain: Floats,
    draws: Floats,
    power: float,
) -> None:
    """Metropolis sweeps over the speciations.

    From ``start[x]`` on, ``gain`` is the rise in log likelihood if x is older than ``other``.
    """
    parent, second, inner = shape.parent, shape.second, shape.inner
    for sweep in range(len(draws)):
        for i in range(1, len(inner)):
            x = inner[i]
            low, high = time[parent[x]], min(time[x + 1], time[second[x]])
            old, new = time[x], low + (high - low) * draws[sweep, i, 0]
            change = 0.0
            for k in range(start[x], start[x + 1]):
                change += gain[k] * (int(new < time[other[k]]) - int(old < time[other[k]]))
            if change >= 0 or draws[sweep, i, 1] < np.exp(power * change):
                time[x] = new


# Running one chain of each model.

MODELS: dict[str, type[TimeChain | RankChain]] = {"time": TimeChain, "rank": RankChain}
_DRAWS = 500
"""The most posterior samples that a chain keeps, evenly spaced after the burn-in."""


def run_chain(
    evidence: Evidence,
    sweeps: int,
    seed: int,
    number: int,
    progress: Callable[[int, float], None] | None = None,
) -> dict[str, Ranks]:
    """Posterior samples of the ranks from one chain of each model, started from the prior.

    The first third is burn-in, in which the likelihood is annealed: in sweep t, from 1, it is
    raised to the power min(1, t / (0.7 burn_in + 1))^2.
    """
    if not evidence.weights:
        return {}
    burn_in = sweeps // 3
    kept = set(np.linspace(burn_in, sweeps - 1, _DRAWS).astype(int).tolist())
    chains = {
        name: model(evidence, np.random.default_rng([seed, number, i]))
        for i, (name, model) in enumerate(MODELS.items())
    }
    draws: dict[str, list[Ranks]] = {name: [] for name in chains}
    for sweep in range(sweeps):
        for name, chain in chains.items():
            chain.step(min(1.0, (sweep + 1) / (0.7 * burn_in + 1)) ** 2)
            if sweep in kept:
                draws[name].append(chain.shape.ranks(chain.time))
        if progress:
            progress(number, (sweep + 1) / sweeps)
    return {name: np.array(ranks) for name, ranks in draws.items()}
