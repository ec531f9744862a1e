"""The cotree of the orthology graph, and cograph editing for a graph that has none.

The MRCA of two orthologs is a speciation, and that of any other two genes a duplication.
A set of genes is an integer, with a bit for each gene.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from coeval.io import limits
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION
from coeval.model.masks import members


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
    """The event at the MRCA of these genes, and its child clades: just one if no event fits."""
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
            # Looking from the smaller side keeps a deep tree from taking quadratic time.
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


# Cograph editing: a heuristic that changes few calls so that they fit a labelled tree.
#
# The minimum is NP-hard to find. Genes enter a tree one by one, each where it contradicts the
# fewest calls. Then each is taken out and put back in its best place, for as long as that helps.

_MOST_STARTS = 10
_MOST_ROUNDS = 6
_EFFORT = 100_000
"""The number of starts times the square of the number of genes. There is always one start."""


class _Clade(NamedTuple):
    """A node of the tree under construction, with its genes as bits."""

    event: int
    genes: int
    children: Sequence["_Clade"] = ()
    """At least two, and none with the same event."""


_Path = tuple[_Clade, "_Path | None"]
"""A clade, and the path from its parent to the root."""


def edited(orthologs: Sequence[int], same_species: Sequence[int], genes: int) -> dict[int, int]:
    """The orthologs of each of these genes among them, in a cograph near their graph."""
    order, random = sorted(members(genes)), Random(0)
    called = {gene: orthologs[gene] & genes for gene in order}
    order.sort(key=lambda gene: -called[gene].bit_count())
    best, fewest = called, len(order) ** 2
    for _ in range(min(1 + _EFFORT // len(order) ** 2, _MOST_STARTS)):
        found, changes = _from_order(order, called, same_species)
        if changes < fewest:
            best, fewest = found, changes
        if fewest <= 1:
            break
        random.shuffle(order)
    return best


def _from_order(
    order: list[int], called: dict[int, int], same_species: Sequence[int]
) -> tuple[dict[int, int], int]:
    """A cograph, and how many calls it changes."""
    tree = _Clade(GENE, 1 << order[0])
    for gene in order[1:]:
        tree = _with(tree, gene, called[gene], same_species[gene])
    changes = _changes(_orthologs_in(tree), called)
    for _ in range(_MOST_ROUNDS):
        for gene in order:
            tree = _with(_without(tree, gene), gene, called[gene], same_species[gene])
        before, changes = changes, _changes(_orthologs_in(tree), called)
        if changes == before:
            break
    return _orthologs_in(tree), changes


def _with(tree: _Clade, gene: int, called: int, barred: int) -> _Clade:
    """The tree with the gene in its best place, where it is an ortholog of no ``barred`` gene.

    A gene that enters at a node can be an ortholog of all or none of each child, as it likes.
    Towards the genes outside that node, the events above it decide.
    """
    never = tree.genes.bit_count() + 1

    def costs(clade: _Clade) -> tuple[int, int]:
        """The calls to change if the gene is an ortholog of all the clade's genes, and of none."""
        calls = (clade.genes & called).bit_count()
        return never if clade.genes & barred else clade.genes.bit_count() - calls, calls

    best: _Path = (tree, None)
    fewest, stack = never, [(0, best)]
    while stack:
        above, path = stack.pop()
        if above >= fewest:
            continue
        event, _, children = path[0]
        prices = [costs(child) for child in children]
        if (cost := above + sum(map(min, prices))) < fewest:
            best, fewest = path, cost
        forced = [price[event != SPECIATION] for price in prices]
        total = above + sum(forced)
        for child, price, own in zip(children, prices, forced, strict=True):
            if min(price) and child.children and total - own < fewest:
                stack.append((total - own, (child, path)))

    clade = best[0]
    event, other = SPECIATION, DUPLICATION
    if clade.event == DUPLICATION:
        event, other = other, event
    stay: list[_Clade] = []
    leave: list[_Clade] = []
    for child in clade.children or [clade]:
        of_all, of_none = costs(child)
        (stay if (of_all < of_none) == (event == SPECIATION) else leave).append(child)
    new = _Clade(GENE, 1 << gene)
    if leave:
        new = _joined(other, [new, _joined(event, leave)])
    return _replaced(best, _joined(event, [*stay, new]))


def _without(tree: _Clade, gene: int) -> _Clade:
    path: _Path = (tree, None)
    bit = 1 << gene
    while (below := next(c for c in path[0].children if c.genes & bit)).children:
        path = (below, path)
    return _replaced(path, _joined(path[0].event, [c for c in path[0].children if c is not below]))


def _replaced(path: _Path, new: _Clade) -> _Clade:
    """The whole tree, with a new clade at the end of the path."""
    old, above = path
    while above is not None:
        parent, above = above
        new = _joined(parent.event, [new if child is old else child for child in parent.children])
        old = parent
    return new


def _joined(event: int, clades: list[_Clade]) -> _Clade:
    if len(clades) == 1:
        return clades[0]
    children: list[_Clade] = []
    genes = 0
    for clade in clades:
        genes |= clade.genes
        children += clade.children if clade.event == event else (clade,)
    return _Clade(event, genes, children)


def _orthologs_in(tree: _Clade) -> dict[int, int]:
    found, stack = {}, [(tree, 0)]
    while stack:
        (event, genes, children), outside = stack.pop()
        if event == GENE:
            found[genes.bit_length() - 1] = outside
        for child in children:
            stack.append((child, outside | genes ^ child.genes if event == SPECIATION else outside))
    return found


def _changes(found: dict[int, int], called: dict[int, int]) -> int:
    return sum((found[gene] ^ called[gene]).bit_count() for gene in called) // 2
