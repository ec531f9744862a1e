"""What a family demands of one binary species tree: an order on some of its speciations."""

from dataclasses import dataclass

from coeval.model.gene_tree import GeneTree
from coeval.model.order import Pair
from coeval.model.placement import lca_map
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario
from coeval.solver.forest import FREE, Forest
from coeval.solver.precedence import partings


@dataclass(frozen=True)
class Demand:
    """The pairs of speciations, older first, that one family needs in order."""

    pairs: tuple[Pair, ...]
    """Without those that follow from ancestry, alone or with one other pair."""
    needs: int
    """A bit for each species edge that the family could not do without."""


class Demands:
    """Reduces families to pairs, on one tree."""

    def __init__(self, species_tree: SpeciesTree) -> None:
        self._tree = species_tree
        self._above = [0] * len(species_tree)
        for x, parent in enumerate(species_tree.parent):
            if x:
                self._above[x] = self._above[parent] | 1 << parent

    def of(self, tree: GeneTree, forest: Forest) -> Demand | None:
        """A family's demand, or None if a pair runs against ancestry. It may hold a cycle."""
        species_tree, above = self._tree, self._above
        low, kind, parent = lca_map(tree, species_tree), forest.kind, tree.parent
        after = [0] * len(tree)
        for x, v in partings(forest, species_tree, low):
            after[v] |= 1 << x
        older: dict[int, int] = {}
        for v, y in enumerate(low):
            if kind[v] != FREE and not forest.children[v]:
                continue  # a gene comes after every speciation
            if v:
                after[v] |= after[parent[v]]
            if y >= 0:
                older[y] = older.get(y, 0) | after[v]
            if kind[v] != FREE:
                after[v] = 1 << y

        pairs: list[Pair] = []
        needs = 0
        for y, mask in sorted(older.items()):
            if species_tree.is_leaf(y):
                continue
            if y and mask >> species_tree.parent[y] & 1:
                needs |= 1 << y
            if mask := mask & ~above[y]:
                for x, earlier in pairs:
                    if species_tree.contains(earlier, y):
                        mask &= ~(above[x] | 1 << x)
                while mask:
                    x = mask.bit_length() - 1
                    if species_tree.contains(y, x):
                        return None
                    pairs.append((x, y))
                    mask &= ~(above[x] | 1 << x)
        return Demand(tuple(sorted(pairs)), needs)


def scenario_on(tree: GeneTree, forest: Forest, dated: SpeciesTree) -> Scenario:
    """The scenario with each event at its earliest. The dates must be ``len(tree)`` apart."""
    assert dated.time is not None
    date, low = dated.time, lca_map(tree, dated)
    time, place = [date[0] - len(tree)] * len(tree), low.copy()
    for x, v in partings(forest, dated, low):
        time[v] = max(time[v], date[x])
    for v, x in enumerate(low):
        if forest.kind[v] != FREE:
            time[v] = date[x]
            continue
        time[v] = max(time[v], time[tree.parent[v] if v else v]) + 1
        while x > 0 and date[dated.parent[x]] > time[v]:
            x = dated.parent[x]
        place[v] = x
    return Scenario(dated, time, place)
