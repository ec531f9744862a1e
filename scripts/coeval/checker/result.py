"""Tests all the verdicts of a family, against the species tree as the user gave it."""

from collections.abc import Collection
from itertools import count

from coeval.checker.recorded import check_recorded
from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError, blaming
from coeval.memo import remember_last
from coeval.model.family import Result
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status


def check_result(result: Result) -> None:
    """Raise ``CheckError`` unless the checker accepts every verdict of the result."""
    with blaming(f"{result.family.source}, tree {result.family.position}"):
        _check(result)
        if result.under_tool is not None:
            _check(result.under_tool)


def _check(result: Result) -> None:
    family, alone, given, recorded = result.family, result.alone, result.given, result.recorded
    if family.tree is None:
        if alone.status != Status.UNREADABLE or given or recorded:
            raise CheckError("there is a verdict but no gene tree")
        return
    check_verdict(family.tree, alone, result.transfers)
    if given is not None and given.status != Status.UNREADABLE:
        check_verdict(family.tree, given, result.transfers, _given_tree(result), alone.scenario)
    if recorded and family.history:
        check_recorded(family.history, result.transfers, recorded)
    elif recorded or family.history:
        raise CheckError("a family has a verdict on its recorded history exactly if it has places")


def _given_tree(result: Result) -> SpeciesTree | None:
    family, claimed = result.family, result.given_tree
    if family.tree is None or not family.tree.species_names:
        return None
    if claimed is None:
        raise CheckError("there is a verdict on the given tree but no such tree")
    if family.species_tree is None:  # the JSON of format version 1 does not hold it
        return claimed
    own = restricted(family.species_tree, frozenset(family.tree.species_names))
    if (own.parent, own.time) != (claimed.parent, claimed.time) or (
        own.name != claimed.name and own.leaf_of != claimed.leaf_of  # inner names do not count
    ):
        raise CheckError("the verdict is not on the given tree, restricted to the family's species")
    return own


@remember_last
def restricted(whole: SpeciesTree, species: Collection[str]) -> SpeciesTree:
    """The restriction of a tree to these species: their leaves, and the lca of each pair."""
    if missing := set(species) - whole.species:
        raise CheckError(f"the given tree lacks the species '{min(missing)}'")
    above, leaves = whole.parent, sorted(map(whole.leaf_of.__getitem__, species))
    passed, forks = {-1}, set()
    for x in leaves:
        while x not in passed:
            passed.add(x)
            x = above[x]
        forks.add(x)
    number = dict(zip(sorted({*leaves, *forks}), count(-1)))
    kept, parent = [*number][1:], []
    for x in kept:
        while (x := above[x]) not in number:
            pass
        parent.append(number[x])
    time = whole.time and [whole.time[x] for x in kept]
    return SpeciesTree(parent, [whole.name[x] for x in kept], time)
