"""What the sweep needs to know about one gene tree or many: zones and precedence."""

from collections.abc import Collection, Iterable, Sequence
from copy import copy
from itertools import combinations, groupby

from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers

IDLE, FREE, ANCHORED = range(3)
"""Kinds of vertex. A gene is idle: it waits for the present, and nothing waits for it."""

Parting = tuple[int, int]
"""Two vertices whose zones have to end up in different lineages."""


class Forest:
    """Trees over one set of species, numbered one after the other, each in preorder."""

    def __init__(self, species: Sequence[str]) -> None:
        self.species = species
        self.bit = [1 << s for s in range(len(species))]
        self.bit_of = dict(zip(species, self.bit, strict=True))
        self.roots: list[int] = []
        self.kind: list[int] = []
        self.zone: list[int] = []
        self.children: list[Sequence[int]] = []
        self.sides: list[Sequence[int]] = []
        """For each anchored speciation, its vertical children of non-empty zone (rule 4)."""
        self.donor: dict[int, int] = {}
        """The upper end of each transfer edge, by its lower end."""
        self.after: dict[int, list[Parting]] = {}
        """The pairs of zones that must diverge before a vertex can happen (rule 5, or dates)."""
        self.given = range(0)
        """The vertices that stand for a given species tree."""

    @classmethod
    def of(cls, tree: GeneTree, transfers: Transfers) -> "Forest":
        forest = cls(tree.species_names)
        forest.add(tree, transfers)
        return forest

    def __len__(self) -> int:
        return len(self.kind)

    def add(self, tree: GeneTree, transfers: Transfers) -> range:
        """Append a gene tree, and return the numbers that its vertices get."""
        offset, size = len(self), len(tree)
        parent, event, transferred = tree.parent, tree.event, tree.transferred
        bits = [*(self.bit_of[name] for name in tree.species_names), 0]
        zone = [bits[s] for s in tree.species]
        kind = [IDLE if e == GENE else FREE for e in event]
        for v in range(size - 1, 0, -1):
            if not transferred[v] and (own := zone[v]):
                above = parent[v]
                if zone[above]:
                    zone[above] |= own
                    if event[above] == SPECIATION:
                        kind[above] = ANCHORED
                else:
                    zone[above] = own
        children: list[Sequence[int]] = list(tree.children)
        sides = children.copy()
        for v, below in enumerate(children):
            if len(below) > 2 and kind[v] == ANCHORED:
                sides[v] = [c for c in below if zone[c] and not transferred[c]]
        for c in tree.transfer_edges():
            v = parent[c]
            self.donor[offset + c] = offset + v
            if transfers == Transfers.DIRECT and event[v] == TRANSFER and zone[v] and zone[c]:
                self.after.setdefault(offset + v, []).append((offset + v, offset + c))
        if offset:
            moved = [tuple([offset + c for c in below]) for below in children]
            sides = [
                new if own is old else [offset + c for c in own]
                for own, old, new in zip(sides, children, moved, strict=True)
            ]
            children = list(moved)
        return self._extend(kind, zone, children, sides)

    def with_given(self, tree: SpeciesTree) -> "Forest":
        """This forest and one more tree, all speciations. It has no single-child vertex."""
        offset = len(self)
        zone = tree.clade_masks(self.bit_of)
        children: list[Sequence[int]] = [[offset + y for y in below] for below in tree.children]
        forest = self._copy()
        kind = [ANCHORED if below else IDLE for below in children]
        forest.given = forest._extend(kind, zone, children, children)
        if (time := tree.time) is not None:
            older: list[Parting] = []
            for _, same_date in groupby(tree.speciations, key=time.__getitem__):
                level = list(same_date)
                forest.after.update({offset + x: older for x in level if older})
                older = [pair for x in level for pair in combinations(children[x], 2)]
        return forest

    def cut(self, edges: Collection[int]) -> "Forest":
        """The forest in which the subtree below each of these transfer edges stands alone."""
        forest = self._detach(edges)
        for v in {self.donor[c] for c in edges} & self.after.keys():
            forest.after[v] = [pair for pair in self.after[v] if pair[1] not in edges]
        return forest

    def untimed(self) -> "Forest":
        """The forest in which the sides of rules 4 and 5 wait for each other and nothing else."""
        forest = self._detach(self.donor)
        forest.after = {v: list(pairs) for v, pairs in self.after.items() if v not in self.given}
        for v, c in self.direct_transfers():
            forest.after.setdefault(c, []).append((v, c))
        return forest

    def direct_transfers(self) -> Iterable[Parting]:
        """The pairs of donor and recipient that rule 5 applies to."""
        for v, pairs in self.after.items():
            if v not in self.given:
                yield from pairs

    def _detach(self, edges: Collection[int]) -> "Forest":
        forest = self._copy()
        for v in {self.donor[c] for c in edges}:
            forest.children[v] = [c for c in self.children[v] if c not in edges]
        for c in edges:
            del forest.donor[c]
        forest.roots.extend(sorted(edges))
        return forest

    def _extend(
        self,
        kind: list[int],
        zone: list[int],
        children: list[Sequence[int]],
        sides: list[Sequence[int]],
    ) -> range:
        start = len(self)
        self.roots.append(start)
        self.kind += kind
        self.zone += zone
        self.children += children
        self.sides += sides
        return range(start, len(self))

    def _copy(self) -> "Forest":
        forest = copy(self)
        for field in ("roots", "kind", "zone", "children", "sides", "donor", "after"):
            setattr(forest, field, getattr(self, field).copy())
        return forest
