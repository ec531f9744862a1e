"""Zones of a gene tree, without any species tree."""

from bisect import bisect_left
from collections import defaultdict

from coeval.model.gene_tree import GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.verdict import Transfers


class Zones:
    """Answers whether a species is in a zone, by finding a gene that shows it."""

    def __init__(self, tree: GeneTree) -> None:
        self._tree = tree
        self._top = list(range(len(tree)))
        self._genes: dict[tuple[int, str | None], list[int]] = defaultdict(list)
        for v, above in enumerate(tree.parent):
            if v and not tree.transferred[v]:
                self._top[v] = self._top[above]
            if tree.event[v] == GENE:
                self._genes[self._top[v], tree.species_names[tree.species[v]]].append(v)
                self._genes[self._top[v], None].append(v)

    def has(self, v: int, species: str | None = None) -> bool:
        """Whether zone(v) has this species, or any species."""
        genes = self._genes.get((self._top[v], species), [])
        i = bisect_left(genes, v)
        return i < len(genes) and genes[i] < self._tree.end[v]


def sides_overlap(tree: GeneTree, transfers: Transfers) -> bool:
    """Whether one species is on two sides of rule 4 or 5, against axiom O3."""
    zones: dict[int, set[int]] = {}
    for v in range(len(tree) - 1, -1, -1):
        if tree.event[v] == GENE:
            zones[v] = {tree.species[v]}
            continue
        vertical = [zones.pop(c) for c in tree.children[v] if not tree.transferred[c]]
        vertical.sort(key=len)
        zone = zones[v] = vertical.pop() if vertical else set()
        for other in vertical:
            if tree.event[v] == SPECIATION and not zone.isdisjoint(other):
                return True
            zone |= other
        if tree.event[v] == TRANSFER and transfers == Transfers.DIRECT:
            sent = (zones[c] for c in tree.children[v] if tree.transferred[c])
            if not all(map(zone.isdisjoint, sent)):
                return True
    return False


def meets_axioms(tree: GeneTree) -> bool:
    """Whether the tree is one of the paper's: no losses, and O1 to O3 as written."""
    if LOSS in tree.event:
        return False
    for event, below in zip(tree.event, tree.children, strict=True):
        if event != GENE:
            sent = sum(tree.transferred[c] for c in below)
            if len(below) < 2 or not (0 < sent < len(below) if event == TRANSFER else sent == 0):
                return False
    return not sides_overlap(tree, Transfers.DIRECT)
