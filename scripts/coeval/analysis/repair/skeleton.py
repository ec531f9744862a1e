"""A history without its losses: bifurcations and genes, joined by edges that each carry a path."""

from dataclasses import dataclass, field

from coeval.model.gene_tree import SPECIATION
from coeval.model.history import OUTSIDE, History
from coeval.model.species_tree import SpeciesTree

Hops = tuple[tuple[int, int], ...]
"""The donor and the recipient of each transfer on an edge. In between it goes down the tree."""
NOWHERE = -1
"""The branch of a bifurcation that has no recorded one."""


@dataclass
class Skeleton:
    """The bifurcations and genes of a history, in preorder. A first child follows its parent."""

    vertex: list[int] = field(default_factory=list)
    """The position of each node in the gene tree."""
    parent: list[int] = field(default_factory=list)
    second: list[int] = field(default_factory=list)
    """The second child, or -1."""
    event: list[int] = field(default_factory=list)
    branch: list[int] = field(default_factory=list)
    moved: list[bool] = field(default_factory=list)
    """Whether the edge above starts transferred, which is then its first hop."""
    hops: list[Hops] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.vertex)

    def copy(self) -> "Skeleton":
        return Skeleton(*(column.copy() for column in vars(self).values()))

    def heading(self, i: int) -> int:
        """The first branch on which something happens to an edge that starts vertically."""
        return self.hops[i][0][0] if self.hops[i] else self.branch[i]


def prune(history: History) -> Skeleton:
    """The skeleton of a history. An unbranched stay outside the species becomes one transfer."""
    tree, place, arrival = history.tree, history.place, history.arrival
    found, count = Skeleton(), tree.heirs()
    # For each node: the bifurcation above it, its last branch on the tree, and its edge so far.
    state: dict[int, tuple[int, int, bool | None, Hops]] = {-1: (-1, NOWHERE, None, ())}
    for v, u in enumerate(tree.parent):
        if not count[v]:
            continue
        above, last, moved, hops = state[u]
        x = place[v]
        if moved is None:
            moved = v in arrival or x == OUTSIDE
        if arrival.get(v, OUTSIDE) != OUTSIDE:
            hops, last = (*hops, (last, arrival[v])), arrival[v]
        if count[v] == 1:
            state[v] = above, last if x == OUTSIDE else x, moved, hops
            continue
        node = len(found.vertex)
        state[v] = node, x, None, ()
        if above >= 0 and node != above + 1:
            found.second[above] = node
        found.vertex.append(v)
        found.parent.append(above)
        found.second.append(-1)
        found.event.append(tree.event[v])
        found.branch.append(x)
        found.moved.append(moved and above >= 0)
        found.hops.append(hops if above >= 0 else ())
    return found


def false_splits(found: Skeleton, on: SpeciesTree) -> list[int]:
    """The speciations of a lowest placement whose children do not lie on their two sides."""
    false = []
    for i, (event, x, j) in enumerate(zip(found.event, found.branch, found.second, strict=True)):
        if event == SPECIATION and x != NOWHERE:
            a, b = sorted((found.heading(i + 1), found.heading(j)))
            parts = x < a < b < on.end[x] and a < on.end[x + 1] <= b
            if not parts or found.moved[i + 1] or found.moved[j]:
                false.append(i)
    return false
