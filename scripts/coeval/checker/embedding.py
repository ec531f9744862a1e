"""A gene tree on one species tree: the lca of each zone, and which sides must diverge."""

from itertools import pairwise

from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers


class Embedding:
    """A gene tree's zones on a species tree. Making one tests that it displays the triplets."""

    def __init__(self, tree: GeneTree, species_tree: SpeciesTree, transfers: Transfers) -> None:
        self.tree, self.species_tree = tree, species_tree
        try:
            leaves = [species_tree.leaf_of[name] for name in tree.species_names] + [-1]
        except KeyError as missing:
            raise CheckError(f"the species tree lacks the species {missing}") from None
        self.low = [leaves[s] for s in tree.species]
        """lca(zone(v)), or -1 where the zone is empty."""
        self.anchored = [event == GENE for event in tree.event]
        self.later: list[tuple[int, int]] = []
        """Rules 4 and 5: a species vertex, and a gene vertex that comes after it.

        A speciation with two sides has none, since there rules 1 and 2 say the same.
        """
        self._place_zones()
        if transfers == Transfers.DIRECT:
            for c in tree.transfer_edges():
                v = tree.parent[c]
                if tree.event[v] == TRANSFER and self.low[v] >= 0 and self.low[c] >= 0:
                    self.later.append((self._divergence(v, c, "5"), v))

    def _place_zones(self) -> None:
        tree, low, anchored, lca = self.tree, self.low, self.anchored, self.species_tree.lca
        parent, event, transferred = tree.parent, tree.event, tree.transferred
        above, last_side = self.species_tree.parent, [0] * len(tree)
        wide = set()
        for c in range(len(tree) - 1, 0, -1):
            if low[c] < 0 or transferred[c]:
                continue
            v = parent[c]
            if low[v] < 0:
                low[v], last_side[v] = low[c], c
            elif event[v] != SPECIATION:
                low[v] = lca(low[v], low[c])
            elif anchored[v]:
                low[v] = lca(low[v], low[c])
                wide.add(v)
            elif (x := above[low[c]]) == above[low[v]] and low[c] != low[v]:  # the usual case
                low[v], anchored[v] = x, True
            else:
                low[v], anchored[v] = self._divergence(c, last_side[v], "4"), True
        # In preorder, any two sides are incomparable if all neighbours are, and the latest lca
        # of a side with another is with a neighbour.
        for v in wide:
            sides = (c for c in tree.children[v] if low[c] >= 0 and not transferred[c])
            for a, b in pairwise(sorted(sides, key=low.__getitem__)):
                x = self._divergence(a, b, "4")
                self.later += ((x, a), (x, b))

    def _divergence(self, a: int, b: int, rule: str) -> int:
        x = self.species_tree.lca(self.low[a], self.low[b])
        if x == self.low[a] or x == self.low[b]:
            raise CheckError(
                f"rule {rule}: the zones of gene vertices {a} and {b} are not in separate clades, "
                "so an informative triplet is not displayed"
            )
        return x
