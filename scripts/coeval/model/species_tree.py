"""The species tree, S in the paper, of any degree and with or without times."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from coeval.memo import remember_last
from coeval.model.preorder import Preorder


@dataclass(frozen=True)
class SpeciesTree(Preorder):
    """A rooted tree. Node x is position x of each list, in preorder, and stands for its edge."""

    parent: list[int]
    name: list[str]
    time: list[float] | None = None
    """Grows from the root to the leaves."""

    @cached_property
    def leaf_of(self) -> dict[str, int]:
        inner = self.inner
        return {name: x for x, name in enumerate(self.name) if x not in inner}

    @cached_property
    def species(self) -> frozenset[str]:
        return frozenset(self.leaf_of)

    @cached_property
    def has_unit_lengths(self) -> bool:
        """Tools write lengths of 1 throughout where they have none."""
        time, edges = self.time, list(enumerate(self.parent))[1:]
        return time is not None and len(edges) > 2 and all(time[x] - time[y] == 1 for x, y in edges)

    @cached_property
    def vertex_of(self) -> dict[str, int]:
        """Every named node. A leaf wins over an inner node of the same name."""
        return {name: x for x, name in enumerate(self.name) if name} | self.leaf_of

    @cached_property
    def branch_of(self) -> dict[str | None, int]:
        """The node of each name, unless several inner nodes share it. None gives -1."""
        uses = Counter(self.name)
        known = {k: x for k, x in self.vertex_of.items() if uses[k] == 1 or k in self.leaf_of}
        return dict([(None, -1), *known.items()])

    def is_binary(self) -> bool:
        return 2 * len(self.inner) == len(self) - 1 and self._branches_everywhere

    def daughter_towards(self, x: int, descendant: int) -> int:
        daughters = self.children[x]
        return daughters[bisect_right(daughters, descendant) - 1]

    def route_in_words(self, donor: int, recipient: int) -> str:
        """The route of a transfer, whose donor is -1 if it is no sampled branch."""
        if donor == recipient:
            return f"out of {self.name[donor]} and back"
        return f"from {'outside' if donor < 0 else self.name[donor]} to {self.name[recipient]}"

    def species_below(self, x: int) -> list[str]:
        return [self.name[y] for y in range(x, self.end[x]) if self.is_leaf(y)]

    def clade_masks(self, bit: Mapping[str, int]) -> list[int]:
        """The species below each node, as the union of their bits.

        A set of these is slow on a caterpillar, whose clades have few different hashes.
        """
        masks = [0] * len(self)
        for name, x in self.leaf_of.items():
            masks[x] = bit[name]
        for x in range(len(self) - 1, 0, -1):
            masks[self.parent[x]] |= masks[x]
        return masks

    def lca_of(self, species: Iterable[str]) -> int:
        leaves = [self.leaf_of[name] for name in species]
        return self.lca(min(leaves), max(leaves))

    def refines(self, other: "SpeciesTree") -> bool:
        """Whether it has the same species as another tree, and every clade of that one."""
        if self.leaf_of.keys() != other.leaf_of.keys():
            return False
        return [*map(self.clade_sizes.__getitem__, other._lcas_in(self))] == other.clade_sizes

    def image_in(self, other: "SpeciesTree") -> list[int] | None:
        """For each branch, the other tree's with the same clade; None if the topologies differ.

        Species that the other tree lacks do not count, and a branch without any others gets -1.
        """
        image = self._lcas_in(other)
        shared = self.counts_below(self.leaf_of[name] for name in self.species & other.species)
        same = all(other.clade_sizes[y] == n for y, n in zip(image, shared, strict=True) if n)
        return image if same and len(set(image) - {-1}) == len(other) else None

    def _lcas_in(self, other: "SpeciesTree") -> list[int]:
        leaves = [-1] * len(self)
        for name, x in self.leaf_of.items():
            leaves[x] = other.leaf_of.get(name, -1)
        return other.lcas_below(self.parent, leaves)

    @remember_last
    def same_branches(self, other: "SpeciesTree") -> list[int] | None:
        """The ``image_in`` of a tree that has the same species too, or else None."""
        return self.image_in(other) if self.species == other.species else None

    @cached_property
    def clade_sizes(self) -> list[int]:
        return self.counts_below(self.leaf_of.values())

    def restrict(self, species: Collection[str]) -> "SpeciesTree":
        """The tree on some of the species, without single-child nodes."""
        if len(species) == len(self.leaf_of) and self._branches_everywhere:
            return self
        return self._restricted(frozenset(species))

    @remember_last
    def _restricted(self, species: frozenset[str]) -> "SpeciesTree":
        return self.induced(self.spanning(species))

    def spanning(self, species: Iterable[str]) -> list[int]:
        """The leaves of these species and their common ancestors, in preorder."""
        return self.with_lcas(map(self.leaf_of.__getitem__, species))

    def induced(self, kept: list[int]) -> "SpeciesTree":
        """The tree on some nodes, in preorder, of which the first is above all the others."""
        if len(kept) == len(self):
            return self
        parent, end = [-1], self.end
        for i in range(1, len(kept)):
            above = i - 1
            while kept[i] >= end[kept[above]]:
                above = parent[above]
            parent.append(above)
        time = None if self.time is None else [self.time[x] for x in kept]
        return SpeciesTree(parent, [self.name[x] for x in kept], time)

    @cached_property
    def _branches_everywhere(self) -> bool:
        """Whether each inner node has a second child. The first is the node after it."""
        return self.inner == {above for x, above in enumerate(self.parent) if above != x - 1}

    def contract(self, edges: Collection[int]) -> "SpeciesTree":
        """The undated tree in which each of these inner nodes is merged into its parent."""
        return self.undated().induced([x for x in range(len(self)) if not x or x not in edges])

    @cached_property
    def speciations(self) -> list[int]:
        """The inner nodes, from the oldest if the tree is dated. Ties go by the preorder."""
        inner = sorted(self.inner)
        return inner if self.time is None else sorted(inner, key=self.time.__getitem__)

    def ranked(self, order: Iterable[int] | None = None) -> "SpeciesTree":
        """The tree with ranks for times: the root's is 1, and the leaves share the last.

        ``order`` has the speciations from the oldest, and is by default that of the dates.
        """
        rank = {x: i for i, x in enumerate(self.speciations if order is None else order, 1)}
        ranks: list[float] = [rank.get(x, len(rank) + 1) for x in range(len(self))]
        return SpeciesTree(self.parent, self.name, ranks)

    def with_rank_names(self) -> "SpeciesTree":
        """The speciations named n1, n2 and so on from the oldest, unlike any species."""
        inner, prefix = self.speciations, "n"
        while any(f"{prefix}{rank}" in self.leaf_of for rank in range(1, len(inner) + 1)):
            prefix += "_"
        new = {x: f"{prefix}{rank}" for rank, x in enumerate(inner, 1)}
        names = [new.get(x, name) for x, name in enumerate(self.name)]
        return SpeciesTree(self.parent, names, self.time)

    def labelled(self, labels: Mapping[str, str]) -> "SpeciesTree":
        """For a figure: each ancestor that the user has named, with that name before its own."""
        names = [f"{labels[name]} ({name})" if name in labels else name for name in self.name]
        return SpeciesTree(self.parent, names, self.time) if labels else self

    def alphabetical_children(self) -> list[list[int]]:
        """The children of each node, sorted by the alphabetically first species below them."""
        first = self.name.copy()
        for x in reversed(self.undated().speciations):
            first[x] = min(first[y] for y in self.children[x])
        return [sorted(below, key=first.__getitem__) for below in self.children]

    def undated(self) -> "SpeciesTree":
        return self if self.time is None else SpeciesTree(self.parent, self.name)
