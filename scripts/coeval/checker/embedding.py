"""A gene tree seen from one species tree: where its zones lie, and which sides must part."""

from itertools import pairwise

from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers


class Embedding:
    """Making one tests that the species tree displays the informative triplets."""

    def __init__(self, tree: GeneTree, species_tree: SpeciesTree, transfers: Transfers) -> None:
        self.tree, self.species_tree = tree, species_tree
        self.low = [-1] * len(tree)
        """lca(zone(v)), or -1 where the zone is empty."""
        self.anchored = [False] * len(tree)
        self.later: list[tuple[int, int]] = []
        """Rules 4 and 5: a species vertex, and a gene vertex that comes after it."""
        try:
            leaves = [species_tree.leaf_of[name] for name in tree.species_names]
        except KeyError as missing:
            raise CheckError(f"the species tree lacks the species {missing}") from None
        self._place_zones(leaves)
        if transfers == Transfers.DIRECT:
            for c in tree.transfer_edges():
                v = tree.parent[c]
                if tree.event[v] == TRANSFER and self.low[v] >= 0 and self.low[c] >= 0:
                    self.later.append((self._part(v, c, "5"), v))

    def _place_zones(self, leaves: list[int]) -> None:
        tree, low, anchored, lca = self.tree, self.low, self.anchored, self.species_tree.lca
        event, transferred, children = tree.event, tree.transferred, tree.children
        for v in range(len(tree) - 1, -1, -1):
            if event[v] == GENE:
                low[v], anchored[v] = leaves[tree.species[v]], True
                continue
            sides = [c for c in children[v] if low[c] >= 0 and not transferred[c]]
            if len(sides) == 1:
                low[v] = low[sides[0]]
            elif sides:
                # In preorder, any two sides are incomparable if all neighbours are, and the
                # latest lca of a side with another is with a neighbour.
                if len(sides) > 2:
                    sides.sort(key=low.__getitem__)
                low[v] = lca(low[sides[0]], low[sides[-1]])
                if event[v] == SPECIATION:
                    anchored[v] = True
                    for a, b in pairwise(sides):
                        x = self._part(a, b, "4")
                        self.later += ((x, a), (x, b))

    def _part(self, a: int, b: int, rule: str) -> int:
        x = self.species_tree.lca(self.low[a], self.low[b])
        if x == self.low[a] or x == self.low[b]:
            raise CheckError(
                f"rule {rule}: the zones of gene vertices {a} and {b} are not in separate clades, "
                "so an informative triplet is not displayed"
            )
        return x
