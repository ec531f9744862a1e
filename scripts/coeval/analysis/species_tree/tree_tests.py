"""Tests that compare trees by resampling the families' log likelihoods (RELL bootstrap).

Each takes a matrix with a row for each family and a column for each tree.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from coeval.analysis.species_tree.findings import LEAST_FAMILIES
from coeval.compiled import compiled
from coeval.model.arrays import Floats, Ints

TIE = 1e-7
"""Sums that are closer than this are equal."""
_WEIGHT_REPLICATES, _AU_REPLICATES = 1000, 10_000
_SCALES = np.arange(5, 15) / 10
"""The sizes of the AU test's replicates, relative to the data: those of CONSEL."""
_LEAST_COUNT = 10
"""The fewest replicates won and lost at a scale. A probit of fewer is too noisy to extrapolate."""
_HOPELESS_ERRORS, _HOPELESS_GAP = 7, 25
"""A tree that trails by so many standard errors and log units would win no replicate."""


def likelihood_weights(log_likelihoods: Floats, seed: int) -> Sequence[float | None]:
    """The expected likelihood weight of each tree (Strimmer and Rambaut 2002).

    A plain bootstrap proportion would give full support to the least advantage that all families
    share.
    """
    families, trees = log_likelihoods.shape
    if families < LEAST_FAMILIES:
        return [None] * trees
    contenders, relative = _contenders(log_likelihoods)
    sums = bootstrap_sums(relative, [families], _WEIGHT_REPLICATES, seed)[:, 0]
    likelihoods, weights = np.exp(sums - sums.max(1, keepdims=True)), np.zeros(trees)
    weights[contenders] = (likelihoods / likelihoods.sum(1, keepdims=True)).mean(0)
    return [round(float(weight), 9) for weight in weights]


def au_p_values(log_likelihoods: Floats, seed: int) -> Sequence[float | None]:
    """The p-value of each tree in the approximately unbiased test (Shimodaira 2002)."""
    families, trees = log_likelihoods.shape
    if families < LEAST_FAMILIES:
        return [None] * trees
    contenders, relative = _contenders(log_likelihoods)
    sizes = np.rint(families * _SCALES).astype(np.int64)
    sums = bootstrap_sums(relative, sizes.tolist(), _AU_REPLICATES, seed)
    wins = (sums >= sums.max(2, keepdims=True) - TIE).sum(0)  # by scale and contender
    p_values = np.zeros(trees)
    p_values[contenders] = [_au_p_value(own, sizes / families) for own in wins.T]
    return [round(float(p), 9) for p in p_values]


def _au_p_value(wins: Ints, scales: Floats) -> float:
    """Fits z(r) = d sqrt(r) + c / sqrt(r) to the probits of the bootstrap proportions.

    The p-value is 1 - Phi(d - c). A tree that nearly always or never wins keeps its proportion.
    """
    usable = np.minimum(wins, _AU_REPLICATES - wins) >= _LEAST_COUNT
    if usable.sum() < 4:
        return float(wins[np.abs(scales - 1).argmin()] / _AU_REPLICATES)
    proportion, root = wins[usable] / _AU_REPLICATES, np.sqrt(scales[usable])
    z = -ndtri(proportion)
    weight = np.exp(-(z**2) / 2) / np.sqrt(proportion * (1 - proportion))  # 1 / standard error
    design = np.column_stack([root, 1 / root])
    distance, curvature = np.linalg.lstsq(design * weight[:, None], z * weight, rcond=None)[0]
    return float(ndtr(curvature - distance))


def _contenders(log_likelihoods: Floats) -> tuple[Ints, Floats]:
    """The trees that may win a replicate, and their log likelihoods less the best tree's."""
    relative = log_likelihoods - log_likelihoods[:, [log_likelihoods.sum(0).argmax()]]
    standard_error = relative.std(0) * np.sqrt(len(relative))
    contenders = np.flatnonzero(
        -relative.sum(0) < np.maximum(_HOPELESS_ERRORS * standard_error, _HOPELESS_GAP)
    )
    return contenders, relative[:, contenders]


def bootstrap_sums(values: Floats, sizes: Sequence[int], replicates: int, seed: int) -> Floats:
    """By replicate, size and column: the sum of so many rows, drawn with replacement.

    The sizes ascend, and within a replicate each sample extends the one before.
    """
    if values.shape[1] == 1 and not values.any():
        return np.zeros((replicates, len(sizes), 1))
    random = np.random.default_rng(seed)
    return _bootstrap_sums(np.ascontiguousarray(values), np.array(sizes), replicates, random)


@compiled
def _bootstrap_sums(
    values: Floats, sizes: Ints, replicates: int, random: np.random.Generator
) -> Floats:
    rows, columns = values.shape
    sums = np.empty((replicates, len(sizes), columns))
    for replicate in range(replicates):
        total, drawn = np.zeros(columns), 0
        for i, size in enumerate(sizes):
            for _ in range(size - drawn):
                row = int(random.random() * rows)
                for column in range(columns):
                    total[column] += values[row, column]
            sums[replicate, i], drawn = total, size
    return sums
