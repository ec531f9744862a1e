"""A unique name for every branch of a species tree."""

import re
from collections import Counter
from collections.abc import Sequence

from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree

_NUMBERS = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?(/[-+\d.e]*)*|\[.*=.*\]", re.I)
_FILLER = re.compile(r"|null|none|noname|nan?", re.I)
_LARGEST_SUPPORT = 1000


def own_names(tree: SpeciesTree) -> list[str]:
    """The names as given, less the inner ones that are shared, fillers or support values."""
    numbers = [tree.name[x] for x in tree.inner if _NUMBERS.fullmatch(tree.name[x])]
    supports = set() if _is_numbering(numbers, tree) else set(numbers)
    uses, names = Counter(tree.name), tree.name.copy()
    for x in tree.inner:
        if uses[names[x]] > 1 or names[x] in supports or _FILLER.fullmatch(names[x]):
            names[x] = ""
    return names


def _is_numbering(numbers: list[str], tree: SpeciesTree) -> bool:
    """Whether these are node numbers, not supports: counted from about 1, or large taxon IDs."""
    if not numbers or not all(n.isdigit() and len(n) < 20 for n in numbers):
        return False
    largest = max(map(int, numbers))
    is_count = largest <= 2 * len(tree) and (tree.name[0] in numbers or len(numbers) > 2)
    return len(set(numbers)) == len(numbers) and (is_count or largest > _LARGEST_SUPPORT)


def with_branch_names(tree: SpeciesTree, offered: Sequence[str] = ()) -> SpeciesTree:
    """The tree with a name for each branch: its own, the one ``offered``, or b1, b2 and so on.

    The numbers go by a preorder in which the side with the alphabetically first species comes
    first, so that they do not depend on how the tree was written.
    """
    names = own_names(tree)
    taken = set(names)
    for x, name in enumerate(offered):
        if not names[x] and name not in taken:
            names[x] = name
    if all(names):
        return SpeciesTree(tree.parent, names, tree.time)
    prefix, taken = "b", set(names)
    while any(re.fullmatch(rf"{prefix}\d+", name) for name in taken):
        prefix += "_"
    order, _ = renumber(tree.alphabetical_children())
    for number, x in enumerate((x for x in order if not tree.is_leaf(x)), 1):
        names[x] = names[x] or f"{prefix}{number}"
    return SpeciesTree(tree.parent, names, tree.time)
