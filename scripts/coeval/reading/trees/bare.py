"""A tree with only its genes and supports, as a reader gives it when events are ignored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite

from coeval.errors import InputError
from coeval.io import limits
from coeval.io.newick import Newick
from coeval.model.plain import SHORTEST_EDGE, Unrooted
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.reading.trees.gene_species import Spelling, longest_prefix
from coeval.reading.trees.reading import Reading


@dataclass(frozen=True)
class SplitCounts:
    """A sample that its file holds as counts. A clade is the positions of its genes."""

    trees: int
    clades: Mapping[int, Sequence[int]]
    splits: Mapping[tuple[int, int], float]
    """How many trees join these two clades."""


@dataclass(frozen=True)
class BareTree:
    """A gene tree in preorder, without events."""

    parent: list[int]
    leaves: list[int]
    """The nodes that are genes."""
    genes: list[str]
    species: list[str]
    """The species of each gene; blank where the file states none."""
    written: Newick | None = None
    """The same nodes with their labels, where those may be supports."""
    stored: SpeciesTree | None = None
    undated: str = ""
    by_name: Spelling = field(default=longest_prefix)
    counted: SplitCounts | None = None
    """If set, it stands in place of the tree."""
    note: str = ""
    """How the reader changed the tree's topology, if it did."""
    warning: str = ""
    had_events: bool = False

    def lengths(self) -> list[float] | None:
        """The length of the edge above each node, or None if the lengths mean nothing.

        That is so if one is missing, if all are equal, as placeholders are, or if all are near 0.
        """
        if self.written is None or "" in (written := self.written.length[1:]):
            return None
        lengths = [max(float(text[1:]), 0.0) for text in written]
        if len(set(lengths)) < 2 or not isfinite(sum(lengths)) or max(lengths) < SHORTEST_EDGE:
            return None
        return [0.0, *lengths]

    def unrooted(self, genes: Sequence[int], support: Sequence[float | None] = ()) -> Unrooted:
        """The tree without its uninformative edges. ``genes`` has the number of each leaf."""
        gene = [-1] * len(self.parent)
        for v, number in zip(self.leaves, genes, strict=True):
            gene[v] = number
        tree = Unrooted.of(self.parent, gene, support or [None] * len(gene), self.lengths())
        return tree.contracted()


def from_newick(tree: Newick, stored: SpeciesTree | None = None) -> BareTree:
    inner, name = tree.inner, tree.name
    leaves = [v for v in range(len(name)) if v not in inner and not name[v].endswith("*LOST")]
    limits.check_genes(len(leaves))
    genes, species = [name[v] for v in leaves], [""] * len(leaves)
    if any(tree.comment):
        species = [tree.tags[v].get("S") or tree.tags[v].get("species", "") for v in leaves]
    for v, stated in zip(leaves, species, strict=True) if "" in genes else ():
        if not name[v] and not stated:
            where = locate(tree.parent, name, v)
            raise InputError(f"{where} has neither a name nor a species; look for a stray comma")
    return BareTree(tree.parent, leaves, genes, species, tree, stored)


def from_reading(reading: Reading, parsed: object) -> BareTree:
    """A reconciled tree without its events. Only a tag is taken for a support, and no label."""
    tree, written = reading.tree, None
    leaves = tree.genes()
    limits.check_genes(len(leaves))
    if isinstance(parsed, Newick) and parsed.parent == tree.parent:
        written = Newick(parsed.parent, [""] * len(tree), parsed.length, parsed.comment)
    genes = [tree.name[v] for v in leaves]
    species = [tree.species_names[tree.species[v]] for v in leaves]
    return BareTree(
        tree.parent,
        leaves,
        genes,
        species,
        written,
        reading.stored,
        reading.undated,
        had_events=True,
    )
