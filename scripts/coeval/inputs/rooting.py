"""The root of a species tree: signs that it has none, and rooting it on an outgroup."""

from collections.abc import Collection
from itertools import groupby

from coeval.errors import InputError
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree


def rooted_on(tree: SpeciesTree, outgroup: Collection[str]) -> SpeciesTree:
    """The tree with the outgroup on one side of its root. If the root moves, its lengths go."""
    if missing := [name for name in outgroup if name not in tree.leaf_of]:
        raise InputError(f"the outgroup '{missing[0]}' is not in the species tree; check the name")
    bit = {name: 1 << i for i, name in enumerate(tree.leaf_of)}
    clades, wanted = tree.clade_masks(bit), sum(bit[name] for name in set(outgroup))
    x = next((x for x in range(1, len(tree)) if clades[x] in (wanted, clades[0] ^ wanted)), 0)
    if not x:
        raise InputError(
            "no branch of the species tree parts the outgroup from the other species; "
            "give all the species on one side of a branch"
        )
    if tree.parent[x] == 0 and len(tree.children[0]) == 2:
        return tree
    children, name = [*map(list, tree.children), [x]], [*tree.name, ""]
    lower, upper = len(tree), tree.parent[x]
    while upper >= 0:
        children[upper].remove(x)
        children[lower].append(upper)
        name[upper] = ""  # its clade is another now
        x, lower, upper = upper, upper, tree.parent[upper]
    order, parent = renumber(children, len(tree))
    return SpeciesTree(parent, [name[y] for y in order]).restrict(tree.leaf_of)


def differ_by_root(one: SpeciesTree, other: SpeciesTree) -> bool:
    """Whether they are one unrooted tree and not one rooted tree."""
    if one.species != other.species:
        return False
    bit = {name: 1 << i for i, name in enumerate(one.leaf_of)}
    everyone = (1 << len(bit)) - 1
    clades = [tree.clade_masks(bit) for tree in (one, other)]
    splits = [[min(c, everyone ^ c) for c in masks] for masks in clades]
    a, b, x, y = ([c for c, _ in groupby(sorted(masks))] for masks in (*clades, *splits))
    return a != b and x == y
