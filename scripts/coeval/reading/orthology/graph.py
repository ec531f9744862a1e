"""A graph on the genes of a family. A set of genes is an integer, with a bit for each gene."""

from collections.abc import Sequence

from coeval.model.masks import members


def components(orthologs: Sequence[int], genes: int, complement: bool = False) -> list[int]:
    """Of the graph on these genes, or of its complement, in the order of their first genes."""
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
