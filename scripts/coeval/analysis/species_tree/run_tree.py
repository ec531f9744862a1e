"""Chooses which species tree a run has, from those that its families came with."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter

from coeval.errors import InputError
from coeval.model.family import FamilyTree
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree

MOST_SPECIES = {"dating": 5_000, "repair": 50_000, "reconcile": 5_000, "candidates": 5_000}
"""Dating keeps several numbers for each pair of speciations."""


@dataclass
class SeenTree:
    """A species tree that some gene trees came with."""

    given: SpeciesTree
    named: SpeciesTree
    """The given tree with a name for each branch."""
    source: str
    """The first of their files."""
    gene_trees: int = 0


class SeenTrees:
    """The distinct species trees of some families."""

    def __init__(self, families: Iterable[FamilyTree | PlainFamily] = ()) -> None:
        self._seen: dict[object, SeenTree] = {}
        self._last: tuple[SpeciesTree, SeenTree] | None = None
        for family in families:
            self.add(family)

    def add(self, family: FamilyTree | PlainFamily) -> None:
        given, named = family.species_tree, family.named_tree
        if given is None or named is None:
            return
        if self._last is None or self._last[0] is not named:
            key = *named.parent, *named.name, *(named.time or ())
            self._last = named, self._seen.setdefault(key, SeenTree(given, named, family.source))
        seen = self._last[1]
        seen.gene_trees, seen.source = seen.gene_trees + 1, min(seen.source, family.source)

    def __iter__(self) -> Iterator[SeenTree]:
        return iter(self._seen.values())


@dataclass(frozen=True)
class RunTree:
    """The tree that every stage after the verdicts works on, if there is any."""

    given: SpeciesTree | None = None
    named: SpeciesTree | None = None
    other_shape: str = ""
    """Two files whose trees differ in topology, as "a and b"."""
    other_order: str = ""
    """Two files whose trees have the run's topology, but dates in a different order."""

    @property
    def problem(self) -> str:
        """Why not all families are on one tree, or nothing."""
        if self.other_shape:
            return f"{self.other_shape} carry different species trees; set species_tree"
        return "the input has no species tree; set species_tree" if self.named is None else ""

    def binary(self, key: str) -> SpeciesTree:
        """The named tree, for a stage of ``MOST_SPECIES``, which may refuse it."""
        if self.named is None:
            raise InputError(f"{key} needs a binary species tree, but {self.problem}")
        if key == "repair" and self.other_order:
            raise InputError(
                f"repair needs one order of speciations, but {self.other_order} carry species "
                "trees with different dates; set species_tree to the one that you trust"
            )
        require_binary(self.named, key)
        return self.named


def choose_run_tree(seen: Iterable[SeenTree]) -> RunTree:
    """The topology that most gene trees came with, as the first of their files has it."""
    shapes: dict[frozenset[str], list[list[SeenTree]]] = defaultdict(list)
    for tree in sorted(seen, key=attrgetter("source")):
        groups = shapes[tree.named.species]
        if same := next((g for g in groups if tree.named.same_branches(g[0].named)), None):
            same.append(tree)
        else:
            groups.append([tree])
    groups = sorted((g for some in shapes.values() for g in some), key=lambda g: g[0].source)
    if not groups:
        return RunTree()
    first, *others = max(groups, key=lambda group: sum(tree.gene_trees for tree in group))
    redated = (tree for tree in others if not _in_same_order(first.named, tree.named))
    return RunTree(
        first.given,
        first.named,
        " and ".join(group[0].source for group in groups[:2]) if len(groups) > 1 else "",
        next((f"{first.source} and {tree.source}" for tree in redated), ""),
    )


def _in_same_order(tree: SpeciesTree, other: SpeciesTree) -> bool:
    """Whether two trees of one topology have their speciations in the same order, ties included."""
    if tree.time is None or other.time is None:
        return True
    pairs = {(tree.time[x], other.time[y]) for x, y in enumerate(tree.image_in(other) or ())}
    return all(a < c and b < d for (a, b), (c, d) in pairwise(sorted(pairs)))


def require_binary(tree: SpeciesTree, key: str) -> None:
    if len(tree.leaf_of) > (most := MOST_SPECIES[key]):
        raise InputError(
            f"the species tree has {len(tree.leaf_of):,} species, more than the limit of {most:,} "
            f"for {key}; give a tree of the species that matter, or drop {key}"
        )
    for x, below in enumerate(tree.children):
        if len(below) not in (0, 2):
            species = " and ".join(f"'{tree.species_below(y)[0]}'" for y in (below[0], below[-1]))
            remedy = "set outgroup if the tree is unrooted, or " if x == 0 else ""
            raise InputError(
                f"{key} needs a binary species tree, but the node above {species} has "
                f"{len(below)} children; {remedy}resolve it and set species_tree"
            )
    if len(tree) < 3:
        raise InputError(f"{key} needs a species tree of two species or more; set species_tree")
