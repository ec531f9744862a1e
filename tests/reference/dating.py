"""The two posteriors of dating, summed over a grid of times straight from their definitions."""

import math
from itertools import permutations, product

import numpy as np


def reach(d0, d1, r0, r1, wait, steps=200):
    """The arrival is integrated by hand, and the departure by the midpoint rule."""
    u = d0[:, None] + (d1 - d0)[:, None] * (np.arange(steps) + 0.5) / steps
    first, last = np.maximum(r0[:, None], u), np.maximum(r1[:, None], u)
    arrives = np.exp(-(first - u) / wait) - np.exp(-(last - u) / wait)
    return np.sqrt(arrives.mean(axis=1) * (d1 - d0))


def grid(tree, steps):
    """Midpoints of cubes, and the log of the share of each that keeps the tree's own order."""
    inner = [x for x in range(1, len(tree)) if tree.children[x]]
    time = np.ones((steps ** len(inner), len(tree)))
    time[:, 0], time[:, inner] = (
        0,
        list(product((np.arange(steps) + 0.5) / steps, repeat=len(inner))),
    )
    share = np.prod([_older(time, tree.parent[x], x) for x in inner], axis=0)
    return time[share > 0], np.log(share[share > 0])


def orders(tree):
    """The flat prior makes them equally likely."""
    inner = [x for x in range(len(tree)) if tree.children[x]]
    time = np.full((math.factorial(len(inner)), len(tree)), len(inner))
    time[:, inner] = list(permutations(range(len(inner))))
    return time[np.all([time[:, x] > time[:, tree.parent[x]] for x in inner[1:]], axis=0)]


def _older(time, x, y):
    return (1 + np.sign(time[:, y] - time[:, x])) / 2


def time_likelihood(tree, time, cells, wait, rate, noise):
    total, top = np.zeros(len(time)), time[:, np.maximum(tree.parent, 0)]
    for r in range(len(tree)):
        expected = seen = 0
        for d in set(range(len(tree))) - {r}:
            mean = rate * reach(top[:, d], time[:, d], top[:, r], time[:, r], wait, 40) + noise
            total += cells.get((d, r), 0) * np.log(mean)
            expected, seen = expected + mean, seen + cells.get((d, r), 0)
        total -= (2 + seen) * np.log(2 + expected)
    return total


def rank_likelihood(time, penalties):
    return -sum(paid * (time[:, x] > time[:, y]) for (x, y), paid in penalties.items())


def probability_older(time, log_weight, x, y):
    weight = np.exp(log_weight - log_weight.max())
    return (weight * _older(time, x, y)).sum() / weight.sum()
