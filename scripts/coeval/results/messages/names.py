"""Speaks of genes, vertices and species by the user's own names."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from coeval.model.gene_tree import EVENT_NAMES, GENE, LOSS, GeneTree
from coeval.phrases import listing

_NO_NAME = re.compile(r"|null|noname|none|[sdth]|speciation|duplication|[\d.e/+-]+", re.I)


class Names:
    """Words for the vertices of one gene tree."""

    def __init__(self, tree: GeneTree) -> None:
        self.tree = tree

    @cached_property
    def _uses(self) -> Counter[str]:
        return Counter(self.tree.name)

    def own(self, v: int) -> str:
        """The vertex's name, unless it is a filler, a support value or shared with others."""
        name = self.tree.name[v]
        return "" if _NO_NAME.fullmatch(name) or self._uses[name] > 1 else name

    def gene(self, v: int) -> str:
        tree = self.tree
        return tree.name[v] or f"an unnamed gene of {tree.species_names[tree.species[v]]}"

    def zone_genes(self, vertex: int) -> Iterator[int]:
        tree, v = self.tree, vertex
        while v < tree.end[vertex]:
            if v != vertex and tree.transferred[v]:
                v = tree.end[v]
                continue
            if tree.event[v] == GENE:
                yield v
            v += 1

    def gene_of(self, vertex: int, species: str) -> int | None:
        """The first gene that puts a species into the vertex's zone."""
        tree = self.tree
        genes = self.zone_genes(vertex)
        return next((g for g in genes if tree.species_names[tree.species[g]] == species), None)

    def vertex(self, v: int, genes: Sequence[int] = ()) -> str:
        """A vertex by its name, or else by two genes below it: these, if it is their lca."""
        tree = self.tree
        if tree.event[v] == GENE:
            return f"the gene {self.gene(v)}" if tree.name[v] else self.gene(v)
        kind = EVENT_NAMES[tree.event[v]]
        if self.own(v):
            return f"the {kind} {self.own(v)}"
        pair = list(genes) if len(genes) == 2 and tree.lca(*genes) == v else self._two_genes(v)
        if len(pair) == 2 and tree.lca(*pair) == v:
            return f"the {kind} that joins {self.gene(pair[0])} and {self.gene(pair[1])}"
        if not pair:
            return "a loss" if tree.event[v] == LOSS else f"a {kind} that left no gene"
        return f"the {kind} above {listing([self.gene(g) for g in pair])}"

    def subtree(self, v: int) -> str:
        """What lies below an edge."""
        if self.tree.event[v] == GENE:
            return self.vertex(v)
        if self.own(v):
            return f"the subtree {self.own(v)}"
        inherited = list(self.zone_genes(v))
        genes = dict.fromkeys([*inherited[:1], *inherited[-1:]] or self._two_genes(v))
        if not genes:
            return "a copy that was lost"
        return f"the copy that leads to {listing([self.gene(g) for g in genes])}"

    def lineage(self, v: int) -> str:
        zone = self.tree.zone(v)
        return f"the lineage of {listing(zone)}" if zone else "a lineage that kept no copy"

    def _two_genes(self, v: int) -> list[int]:
        """The first gene below v and the last, whose common ancestor is that of them all."""
        below, event = range(v, self.tree.end[v]), self.tree.event
        ends = (
            next((g for g in order if event[g] == GENE), None) for order in (below, below[::-1])
        )
        return list(dict.fromkeys(g for g in ends if g is not None))
