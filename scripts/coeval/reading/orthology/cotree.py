"""The labelled tree of the calls: orthologs meet at a speciation, and others at a duplication.

A set of genes is an integer, with a bit for each gene.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from coeval.io import limits
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION
from coeval.model.masks import members
from coeval.reading.orthology.editing import edited


@dataclass(frozen=True)
class Cotree:
    """A labelled gene tree in preorder, and how many calls were changed to get it."""

    parent: list[int]
    event: list[int]
    gene: list[int]
    """At each leaf its position among the genes, and -1 elsewhere."""
    added: int
    removed: int
    within_species: int
    """How many of the removed calls were between two genes of one species."""


def cotree(called: Sequence[int], species: Sequence[str]) -> Cotree:
    """Builds the tree from each gene's ``called`` orthologs, changed only where none fits."""
    genes_of = defaultdict[str, int](int)
    for i, name in enumerate(species):
        genes_of[name] |= 1 << i
    same_species = [genes_of[name] for name in species]
    orthologs = [others & ~own for others, own in zip(called, same_species, strict=True)]
    within_species = calls_only_in(called, orthologs)

    parent: list[int] = []
    event: list[int] = []
    gene: list[int] = []
    stack = [((1 << len(species)) - 1, -1)]
    while stack:
        genes, above = stack.pop()
        kind, parts = _split(orthologs, genes)
        if len(parts) == 1:
            limits.check_edited_genes(genes.bit_count())
            for i, inside in edited(orthologs, same_species, genes).items():
                orthologs[i] = orthologs[i] & ~genes | inside
            kind, parts = _split(orthologs, genes)
        if above < 0 or kind != event[above]:
            parent.append(above)
            event.append(kind)
            gene.append(-1 if parts else genes.bit_length() - 1)
            above = len(parent) - 1
        stack += [(part, above) for part in reversed(parts)]
    added, removed = calls_only_in(orthologs, called), calls_only_in(called, orthologs)
    return Cotree(parent, event, gene, added, removed, within_species)


def _split(orthologs: Sequence[int], genes: int) -> tuple[int, list[int]]:
    """The event above these genes, and its sides. There is one side if no event fits."""
    if genes.bit_count() == 1:
        return GENE, []
    if len(parts := components(orthologs, genes)) > 1:
        return DUPLICATION, parts
    return SPECIATION, components(orthologs, genes, complement=True)


def components(orthologs: Sequence[int], genes: int, complement: bool = False) -> list[int]:
    """The components of the graph on these genes, or of its complement, by their first genes."""
    flip, found = -1 if complement else 0, []
    while genes:
        component = front = genes & -genes
        genes ^= front
        while front and genes:
            reached = 0
            # Looking from the smaller side keeps a deep tree from costing the square of its size.
            if front.bit_count() <= genes.bit_count():
                for gene in members(front):
                    reached |= orthologs[gene] ^ flip
            else:
                for gene in members(genes):
                    if (orthologs[gene] ^ flip) & front:
                        reached |= 1 << gene
            front = reached & genes
            component |= front
            genes ^= front
        found.append(component)
    return found


def calls_only_in(one: Sequence[int], other: Sequence[int]) -> int:
    return sum((a & ~b).bit_count() for a, b in zip(one, other, strict=True)) // 2
