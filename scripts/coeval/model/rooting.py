"""The root of a species tree: where it may lie, and moving it."""

from collections.abc import Collection
from itertools import groupby

from coeval.errors import InputError
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree


def rooted_on(tree: SpeciesTree, outgroup: Collection[str]) -> SpeciesTree:
    """The tree with the outgroup on one side of its root."""
    return rooted_above(tree, branch_of(tree, outgroup))


def branch_of(tree: SpeciesTree, outgroup: Collection[str]) -> int:
    """The first branch that separates these species from the others."""
    if missing := [name for name in outgroup if name not in tree.leaf_of]:
        raise InputError(f"the outgroup '{missing[0]}' is not in the species tree; check the name")
    bit = {name: 1 << i for i, name in enumerate(tree.leaf_of)}
    clades, wanted = tree.clade_masks(bit), sum(bit[name] for name in set(outgroup))
    x = next((x for x in range(1, len(tree)) if clades[x] in (wanted, clades[0] ^ wanted)), 0)
    if not x:
        raise InputError(
            "no branch of the species tree separates the outgroup from the other species; "
            "give all the species on one side of a branch"
        )
    return x


def possible_roots(tree: SpeciesTree) -> list[int]:
    """A branch for each edge of the unrooted tree, in which those of a root's two sides are one."""
    twin = tree.children[0][1] if len(tree.children[0]) == 2 else 0
    return [x for x in range(1, len(tree)) if x != twin]


def smaller_side(tree: SpeciesTree, x: int) -> list[str]:
    """The species on one side of a branch, sorted."""
    below = tree.species_below(x)
    sides = sorted(below), sorted(tree.species.difference(below))
    return min(sides, key=lambda side: (len(side), side))


def rooted_above(tree: SpeciesTree, x: int) -> SpeciesTree:
    """The tree with its root on the branch x. If the root moves, the lengths go."""
    if tree.parent[x] == 0 and len(tree.children[0]) == 2:
        return tree
    children, name = [*map(list, tree.children), [x]], [*tree.name, ""]
    lower, upper = len(tree), tree.parent[x]
    while upper >= 0:
        children[upper].remove(x)
        children[lower].append(upper)
        name[upper] = ""  # rerooting changes its clade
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


def bipartitions(tree: SpeciesTree) -> list[int]:
    """For each branch, a bit mask of its side without the alphabetically first species."""
    masks = tree.clade_masks({name: 1 << i for i, name in enumerate(sorted(tree.species))})
    return [mask ^ masks[0] if mask & 1 else mask for mask in masks]


def splits_by_branch(tree: SpeciesTree) -> dict[int, int]:
    """The ``bipartitions`` of the inner edges of the unrooted tree."""
    masks, most = bipartitions(tree), len(tree.species) - 2
    return {x: masks[x] for x in possible_roots(tree) if 2 <= masks[x].bit_count() <= most}


def robinson_foulds(one: SpeciesTree, other: SpeciesTree) -> int:
    """The splits that only one of two trees on the same species has. Roots do not count."""
    return len({*splits_by_branch(one).values()} ^ {*splits_by_branch(other).values()})


def in_alphabetical_order(tree: SpeciesTree) -> SpeciesTree:
    """The one way to write a rooted topology, without inner names or times."""
    order, parent = renumber(tree.alphabetical_children())
    return SpeciesTree(parent, [tree.name[x] if tree.is_leaf(x) else "" for x in order])
