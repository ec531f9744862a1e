"""Makes species trees from parsed text, and chronograms from species trees."""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from coeval.errors import InputError
from coeval.formats import limits, newick
from coeval.formats.draft import locate
from coeval.model.species_tree import SpeciesTree


def build(parent: list[int], name: list[str], length: Sequence[str]) -> SpeciesTree:
    """A species tree. Its times are the distances from the root, if every edge has a length."""
    inner = set(parent)
    leaves = Counter(name[x] for x in range(len(parent)) if x not in inner)
    limits.check_species(len(leaves))
    if "" in leaves:
        x = next(x for x in range(len(parent)) if x not in inner and not name[x])
        raise InputError(f"{locate(parent, name, x)} of the species tree has no name; name it")
    species, count = leaves.most_common(1)[0]
    if count > 1:
        raise InputError(f"the species tree has the species '{species}' {count} times; keep one")
    time = [0.0] * len(parent)
    try:
        for x in range(1, len(parent)):
            time[x] = time[parent[x]] + float(length[x].lstrip(":"))
    except ValueError:
        return SpeciesTree(parent, name)
    return SpeciesTree(parent, name, time)


def from_parsed(tree: newick.Newick) -> SpeciesTree:
    # TreeBeST and Ensembl mark a fully sequenced species with a star.
    names = [name.removesuffix("*") for name in tree.name]
    return build(tree.parent, names, tree.length)


@lru_cache(maxsize=16)
def from_newick(text: str) -> SpeciesTree:
    """A species tree stored inside a tool's output. Many families share it."""
    try:
        return from_parsed(newick.parse(text))
    except InputError as error:
        raise InputError(f"in the species tree stored with it: {error}") from None


def as_chronogram(tree: SpeciesTree, tolerance: float) -> SpeciesTree:
    """The tree with the present at time 0. The tolerance is a share of its height."""
    remedy = "give an ultrametric tree or set dates to false"
    if tree.time is None or not all(map(math.isfinite, tree.time)):
        raise InputError(f"the species tree lacks branch lengths, so it has no dates; {remedy}")
    time = tree.time
    for x in range(1, len(tree)):
        if time[x] < time[tree.parent[x]]:
            where = locate(tree.parent, tree.name, x)
            raise InputError(f"the branch to {where} has a negative length; {remedy}")
    near = min(tree.leaf_of.values(), key=time.__getitem__)
    far = max(tree.leaf_of.values(), key=time.__getitem__)
    height = time[far]
    if height - time[near] > tolerance * height or (height == 0 and len(tree) > 1):
        raise InputError(
            f"the species tree is not ultrametric: '{tree.name[near]}' is {time[near]:g} from the "
            f"root and '{tree.name[far]}' is {height:g}; {remedy}, or raise date_tolerance"
        )
    # Rounding keeps dates that were written as equal from differing by the noise of the sums.
    digits = 9 - math.floor(math.log10(height)) if height else 0
    return SpeciesTree(tree.parent, tree.name, [round(t - height, digits) for t in time])
