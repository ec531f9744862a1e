"""A gene family without a root or events, as a tree inference program gives it."""

import hashlib
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from random import Random

from coeval.model.family import Naming, SpeciesSource
from coeval.model.preorder import Preorder, child_lists, renumber
from coeval.model.species_tree import SpeciesTree

SHORTEST_EDGE = 1e-5
"""Programs join identical sequences at random, by inner edges shorter than this."""


@dataclass(frozen=True)
class Unrooted(Preorder):
    """An unrooted gene tree, in preorder from any inner node. No node has degree two."""

    parent: list[int]
    gene: list[int]
    """For a leaf, its position among the family's genes; -1 for an inner node."""
    support: list[float | None]
    """The support of the edge above each node, from 0 to 1."""
    length: list[float] | None = None
    """The length of the edge above each node, if the tree has branch lengths."""

    @classmethod
    def of(
        cls,
        parent: Sequence[int],
        gene: Sequence[int],
        support: Sequence[float | None],
        length: Sequence[float] | None = None,
    ) -> "Unrooted":
        """Unroots any tree that has a gene, and prunes each subtree that has none."""
        children, supports = child_lists(parent), list(support)
        lengths = list(length or [0.0] * len(parent))
        stand_in: dict[int, int] = {}  # the fork or gene at the lower end of each path

        def join(v: int, lower: int) -> None:
            lengths[lower] += lengths[v]
            if supports[lower] is None:
                supports[lower] = supports[v]

        for v in reversed(range(len(parent))):
            children[v] = [stand_in[c] for c in children[v] if c in stand_in]
            if len(children[v]) == 1:
                stand_in[v] = children[v][0]
                join(v, stand_in[v])
            elif children[v] or gene[v] >= 0:
                stand_in[v] = v
        root = stand_in[0]
        if len(children[root]) == 2:
            leaf_first = sorted(children[root], key=lambda v: gene[v] < 0)
            if children[leaf_first[1]]:  # only two genes have no other node to start from
                other, root = leaf_first
                children[root].append(other)
                join(root, other)
        lengths[root] = 0.0
        return cls([], list(gene), supports, lengths if length else None).rewired(children, root)

    def rewired(self, children: Sequence[Sequence[int]], root: int = 0) -> "Unrooted":
        """These nodes with other children, in preorder again."""
        order, parent = renumber(children, root)
        length = self.length and [self.length[v] for v in order]
        return Unrooted(
            parent, [self.gene[v] for v in order], [self.support[v] for v in order], length
        )

    def contracted(self) -> "Unrooted":
        """Without the inner edges that have support 0 or are shorter than ``SHORTEST_EDGE``."""
        length = self.length or [SHORTEST_EDGE] * len(self)
        empty = {
            v
            for v in range(1, len(self))
            if self.gene[v] < 0 and (self.support[v] == 0 or length[v] < SHORTEST_EDGE)
        }
        if not empty:
            return self
        children: list[list[int]] = [[] for _ in self.parent]
        merged_into = list(range(len(self)))
        for v in range(1, len(self)):
            if v in empty:
                merged_into[v] = merged_into[self.parent[v]]
            else:
                children[merged_into[self.parent[v]]].append(v)
        return self.rewired(children)


Split = tuple[int, int, int, float]
"""A subsplit: a clade, its two halves, and its weight."""


@dataclass(frozen=True)
class Splits:
    """The rooted trees that a family may have: subsplit i divides ``clade[i]`` into two halves.

    Clades are numbered from small to large: first the genes, and last the whole family, whose
    subsplits are the choices of a root. A tree's weight is the product of those of its subsplits.
    For a sample of trees, the weights are conditional clade probabilities.
    """

    clade: list[int]
    """Ascending."""
    left: list[int]
    right: list[int]
    weight: list[float]

    @classmethod
    def of(cls, splits: Iterable[Split], size: Sequence[int]) -> "Splits":
        """Numbers the clades from small to large. ``size`` has their sizes, the genes first."""
        number = {old: i for i, old in enumerate(sorted(range(len(size)), key=size.__getitem__))}
        rows = sorted((number[u], number[v], number[w], weight) for u, v, w, weight in splits)
        return cls(*map(list, zip(*rows, strict=True))) if rows else cls([], [], [], [])

    @property
    def clades(self) -> int:
        return self.clade[-1] + 1 if self.clade else 1

    def drawn(self, random: Random) -> Unrooted:
        """One tree. If the weights of each clade sum to 1, it is drawn by its weight."""
        parent: list[int] = []
        gene, pending = [], [(-1, self.clades - 1)]
        while pending:
            above, u = pending.pop()
            if own := range(bisect_left(self.clade, u), bisect_right(self.clade, u)):
                (i,) = random.choices(own, self.weight[own.start : own.stop])
                pending += (len(parent), self.left[i]), (len(parent), self.right[i])
            parent.append(above)
            gene.append(-1 if own else u)
        return Unrooted.of(parent, gene, [None] * len(gene))


@dataclass(frozen=True)
class PlainFamily:
    """A gene family as its genes, their species, and one tree or a sample of trees."""

    source: str
    """Its file, or the first of them, as the user would type it."""
    position: int
    """Among the families of that file, from 1."""
    naming: Naming
    genes: tuple[str, ...] = ()
    species: tuple[str, ...] = ()
    """The species of each gene."""
    tree: Unrooted | None = None
    sample: Splits | None = None
    """Its one tree, or the subsplits of a sample of trees. It has neither if it is unreadable."""
    trees: int = 0
    """The number of trees that were used."""
    files: int = 1
    """The number of files that those trees are in."""
    note: str = ""
    """Why it is unreadable, or what the user should know about how it was read."""
    format: str = ""
    warnings: tuple[str, ...] = ()
    species_from: tuple[SpeciesSource, ...] = ()
    species_tree: SpeciesTree | None = None
    named_tree: SpeciesTree | None = None
    """As in ``FamilyTree``. A given tree has all the species of a family that could be read."""
    last_sampled: Unrooted | None = None
    """The last tree of its sample, if that has branch lengths."""
    genes_only: bool = False
    """Whether it comes from the gene table. Its ``tree`` is then a star: any topology fits."""
    shared_seed: int = 0
    """Set for single genes of one species that share their draws, to spare the work."""

    @property
    def phylogram(self) -> Unrooted | None:
        """A tree of its genes with branch lengths, if it has one."""
        return self.tree if self.tree and self.tree.length else self.last_sampled

    @property
    def shape(self) -> Unrooted | Splits | None:
        return self.tree or self.sample

    @property
    def was_read(self) -> bool:
        return self.shape is not None

    def first_sample(self, samples: int) -> int:
        """The number of its first history. Those of a file's families are numbered in one run."""
        return (self.position - 1) * samples + 1

    @property
    def size(self) -> int:
        """About how many subsplits it has. Its table costs that many steps for each branch."""
        return len(self.shape.clade) if isinstance(self.shape, Splits) else 20 * len(self.genes)

    @cached_property
    def random_key(self) -> int:
        """A hash of its name and position, which seeds its draws and picks random subsets."""
        name = f"{self.naming.name}:{self.position}".encode(errors="backslashreplace")
        return int.from_bytes(hashlib.sha256(name).digest()[:7])
