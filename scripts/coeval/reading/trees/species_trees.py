"""Makes species trees from parsed text."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from coeval.errors import InputError, blaming
from coeval.io import limits, newick
from coeval.model.preorder import locate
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
    with blaming("in the species tree stored with it"):
        return from_parsed(newick.parse(text))
