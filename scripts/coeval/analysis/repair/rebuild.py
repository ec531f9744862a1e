"""Turns a repaired skeleton back into a history, with all that can stay of the recorded one."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from coeval.analysis.repair.skeleton import Skeleton
from coeval.model.gene_tree import TRANSFER
from coeval.model.history import OUTSIDE, History, HistoryBuilder

STEM = -1
"""Among the parts without a cost, the steps above the genes' MRCA. A lost lineage is its root."""


class Rebuilder:
    """Builds the new history. Unchanged edges keep their nodes and lost lineages."""

    def __init__(self, old: History, new: Skeleton, copied: list[bool]) -> None:
        """``copied`` says which edges to take from ``old``; the first stands for the stem."""
        self._old, self._new = old, new
        tree, place, heirs = old.tree, old.place, old.tree.heirs()
        self._paths: dict[int, list[int]] = {}
        """The old nodes along each edge that is copied, from the top to the fork or gene."""
        self.doubtful: list[int] = []
        """The unpriced parts that hold a transfer, and so may not fit."""
        self.lost: list[int] = []
        """Those that cannot stay."""
        for node, v in enumerate(new.vertex):
            path = [v]
            while (u := tree.parent[path[-1]]) >= 0 and heirs[u] == 1:
                path.append(u)
            stays = copied[node] and all(place[u] != OUTSIDE for u in path)
            if stays:
                self._paths[node] = path[::-1]
            if not node and len(path) > 1:
                (self.doubtful if stays else self.lost).append(STEM)
            for side in (c for u in path[1:] for c in tree.children[u] if not heirs[c]):
                subtree = slice(side, tree.end[side])
                if OUTSIDE in place[subtree]:
                    self.lost.append(side)
                elif True in tree.transferred[subtree]:
                    (self.doubtful if stays else self.lost).append(side)

    def build(self, without: Collection[int]) -> History:
        """The history without these unpriced parts."""
        new, builder = self._new, HistoryBuilder(self._old.tree, self._old.on)
        image, without = {-1: -1}, {*without, *self.lost}
        for node, v in enumerate(new.vertex):
            parent, arrival = image[new.parent[node]], None
            if node in self._paths and (node or STEM not in without):
                parent = self._copy_path(builder, parent, self._paths[node], without)
                arrival = self._old.arrival.get(v)
            else:
                for number, (donor, recipient) in enumerate(new.hops[node]):
                    if number or not new.moved[node]:
                        parent = builder.add(parent, TRANSFER, donor, arrival)
                    arrival = recipient
            image[node] = builder.add(parent, new.event[node], new.branch[node], arrival, like=v)
        return replace(builder.finish(), whole=self._old.whole).completed()

    def _copy_path(
        self, builder: HistoryBuilder, parent: int, path: list[int], without: set[int]
    ) -> int:
        """Add all of a path but its last node, and return the parent for that one."""
        old, tree = self._old, self._old.tree
        image = {tree.parent[path[0]]: parent}
        for u, onward in pairwise(path):
            sides = [c for c in tree.children[u] if c != onward and c not in without]
            for v in (u, *(v for side in sides for v in range(side, tree.end[side]))):
                parent = image[tree.parent[v]]
                image[v] = builder.add(parent, tree.event[v], old.place[v], old.arrival.get(v), v)
        return image[tree.parent[path[-1]]]
