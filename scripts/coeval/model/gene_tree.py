"""The event-labelled gene tree, (T; t, sigma) in the paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from coeval.model.preorder import Preorder

# Plain integers, since every inner loop compares them and an enum member is slow to look up.
GENE, LOSS, SPECIATION, DUPLICATION, TRANSFER = range(5)
EVENT_NAMES = ("gene", "loss", "speciation", "duplication", "transfer")
UNSEQUENCED = "not_sequenced"
"""The name of a loss leaf whose copy is taken to be in an unsequenced part of the genome."""


@dataclass(frozen=True)
class GeneTree(Preorder):
    """A labelled gene tree. Node v is position v of each list, in preorder, so 0 is the root."""

    parent: list[int]
    event: list[int]
    transferred: list[bool]
    """Whether the edge above the node is a transfer edge."""
    name: list[str]
    species: list[int]
    """For a gene, an index into ``species_names``; -1 for any other node."""
    species_names: list[str]

    @classmethod
    def build(
        cls,
        parent: list[int],
        event: list[int],
        transferred: list[bool],
        name: list[str],
        species: Sequence[str],
    ) -> "GeneTree":
        """Make a tree from the species name of each node, which only genes need."""
        index: dict[str, int] = {}
        numbers = [
            index.setdefault(s, len(index)) if e == GENE else -1
            for e, s in zip(event, species, strict=True)
        ]
        return cls(parent, event, transferred, name, numbers, list(index))

    def genes(self) -> list[int]:
        """The nodes that are genes."""
        return [v for v, event in enumerate(self.event) if event == GENE]

    def transfer_edges(self) -> list[int]:
        """The transfer edges, by their lower ends."""
        return list(compress(range(len(self)), self.transferred))

    def unsequenced(self) -> list[int]:
        """The loss leaves that stand for unsequenced genes, and do not count as losses."""
        if UNSEQUENCED not in self.name:
            return []
        return [
            v for v, name in enumerate(self.name) if (name, self.event[v]) == (UNSEQUENCED, LOSS)
        ]

    def heirs(self) -> list[int]:
        """How many children of each node lead to a gene. A gene counts as 2, like a fork."""
        count = [2 * (event == GENE) for event in self.event]
        for v in range(len(count) - 1, 0, -1):
            if count[v]:
                count[self.parent[v]] += 1
        return count

    def subtree(self, root: int) -> "GeneTree":
        """The subtree below a node, as a gene tree with just its own species."""
        own = slice(root, self.end[root])
        return GeneTree.build(
            [-1, *(above - root for above in self.parent[own][1:])],
            self.event[own],
            [False, *self.transferred[own][1:]],
            self.name[own],
            [self.species_names[s] if s >= 0 else "" for s in self.species[own]],
        )

    def zone(self, vertex: int) -> list[str]:
        """The species of the genes reached from the node without crossing a transfer edge."""
        found: set[str] = set()
        v, known = vertex, self._zones
        while v < self.end[vertex]:
            if v != vertex and self.transferred[v]:
                v = self.end[v]
            elif v in known:
                found.update(known[v])
                v = self.end[v]
            else:
                if self.event[v] == GENE:
                    found.add(self.species_names[self.species[v]])
                v += 1
        known[vertex] = tuple(sorted(found))
        return list(known[vertex])

    @cached_property
    def _zones(self) -> dict[int, tuple[str, ...]]:
        """The zones found so far. Many nested ones take linear time if asked from the last up."""
        return {}
