"""Takes the branch lengths of a species tree as dates."""

import math

from coeval.errors import InputError
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree

NOISE = 1e-9
"""Floating-point error, as a fraction of the tree's height."""
_REMEDY = "give an ultrametric tree or set dates to false"


def as_chronogram(tree: SpeciesTree, tolerance: float, undated: str = "") -> SpeciesTree:
    """The tree with the present at time 0. The tolerance is a share of its height."""
    if undated or tree.time is None or not all(map(math.isfinite, tree.time)):
        cause = undated or "it lacks branch lengths"
        raise InputError(f"the species tree has no dates, since {cause}; {_REMEDY}")
    time = [t - tree.time[0] for t in tree.time]
    near = min(tree.leaf_of.values(), key=time.__getitem__)
    far = max(tree.leaf_of.values(), key=time.__getitem__)
    height, spread = time[far], time[far] - time[near]
    noise = abs(height) * NOISE
    mended = time.copy()
    for x in range(1, len(tree)):
        mended[x] = max(time[x], mended[tree.parent[x]])
        if mended[x] - time[x] > tolerance * height + noise:
            raise InputError(
                f"the branch to {locate(tree.parent, tree.name, x)} has a negative length; "
                f"{_REMEDY}, or raise date_tolerance"
            )
    if spread > tolerance * height + noise or (height == 0 and len(tree) > 1):
        raise InputError(
            f"the species tree is not ultrametric: '{tree.name[near]}' is {time[near]:g} from the "
            f"root and '{tree.name[far]}' is {height:g}; {_REMEDY}, or raise date_tolerance"
        )
    inner = tree.inner
    level = _levels(sorted({mended[x] for x in inner}), spread + noise)
    digits = 9 - math.floor(math.log10(height)) if height else 0
    dates = [round(level[t] - height, digits) if x in inner else 0.0 for x, t in enumerate(mended)]
    return SpeciesTree(tree.parent, tree.name, dates)


def _levels(times: list[float], rounding: float) -> dict[float, float]:
    """Maps each time to the earliest of its group of near ones.

    Neighbours join, the closest first, as long as a group spans at most ``rounding``.
    """
    first = list(range(len(times)))
    last = first.copy()
    for i in sorted(range(1, len(times)), key=lambda i: times[i] - times[i - 1]):
        start, end = first[i - 1], last[i]
        if times[end] - times[start] <= rounding:
            first[end], last[start] = start, end
    level, start = {}, 0
    while start < len(times):
        level.update(dict.fromkeys(times[start : last[start] + 1], times[start]))
        start = last[start] + 1
    return level
