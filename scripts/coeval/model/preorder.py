"""Walks over a tree stored as a list of parents, in preorder, with -1 for the root's."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

_SHALLOW = 256
T = TypeVar("T")


class Preorder:
    """What gene trees and species trees share."""

    parent: list[int]

    def __len__(self) -> int:
        return len(self.parent)

    def __getstate__(self) -> dict[str, object]:
        """Another process gets the tree without its ``lca``, which cannot be pickled."""
        return {key: value for key, value in vars(self).items() if key != "lca"}

    @cached_property
    def inner(self) -> set[int]:
        """The nodes that have children."""
        return set(self.parent) - {-1}

    @cached_property
    def children(self) -> list[list[int]]:
        return child_lists(self.parent)

    @cached_property
    def end(self) -> list[int]:
        """Where each subtree ends: that of v is ``range(v, end[v])``."""
        parent, end = self.parent, list(range(1, len(self) + 1))
        for v in range(len(parent) - 1, 0, -1):
            if end[v] > end[parent[v]]:
                end[parent[v]] = end[v]
        return end

    def is_leaf(self, x: int) -> bool:
        return x not in self.inner

    def contains(self, ancestor: int, x: int) -> bool:
        return ancestor <= x < self.end[ancestor]

    @cached_property
    def lca(self) -> Callable[[int, int], int]:
        """The lowest common ancestor of two nodes."""
        parent = self.parent

        def by_climbing(x: int, y: int) -> int:
            if x > y:
                x, y = y, x
            while y > x:
                y = parent[y]
            return y

        if len(parent) <= _SHALLOW:
            return by_climbing
        top = self._heavy_path_tops()

        def by_heavy_paths(x: int, y: int) -> int:
            while top[x] != top[y]:
                if top[x] > top[y]:
                    x = parent[top[x]]
                else:
                    y = parent[top[y]]
            return min(x, y)

        return by_heavy_paths

    def _heavy_path_tops(self) -> list[int]:
        parent, end = self.parent, self.end
        top = list(range(len(parent)))
        for x in range(1, len(parent)):
            if 2 * (end[x] - x) > end[parent[x]] - parent[x]:
                top[x] = top[parent[x]]
        return top

    def lcas_below(self, parent: Sequence[int], image: list[int]) -> list[int]:
        """Fills in a map from another tree into this one, from the leaves up, by the lca.

        ``image`` has -1 for a node that is not mapped, and a parent of -1 cuts the edge to it.
        """
        lca = self.lca
        for v in range(len(image) - 1, 0, -1):
            if (x := image[v]) >= 0 and (above := parent[v]) >= 0:
                image[above] = x if image[above] < 0 else lca(image[above], x)
        return image

    def counts_below(self, vertices: Iterable[int]) -> list[int]:
        """How many of these nodes each subtree has."""
        count = [0] * len(self)
        for v in vertices:
            count[v] = 1
        for v in range(len(count) - 1, 0, -1):
            count[self.parent[v]] += count[v]
        return count

    def with_lcas(self, vertices: Iterable[int]) -> list[int]:
        """These nodes and the lca of any two of them, in preorder."""
        ordered = sorted(vertices)
        return sorted({*ordered, *map(self.lca, ordered, ordered[1:])})

    def with_ancestors(self, vertices: Iterable[int], top: int = 0) -> set[int]:
        """The nodes on the paths from these up to ``top``."""
        found = {top}
        for v in vertices:
            while v not in found:
                found.add(v)
                v = self.parent[v]
        return found


def child_lists(parent: Sequence[int]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parent]
    for v in range(1, len(parent)):
        children[parent[v]].append(v)
    return children


def is_preorder(parent: Sequence[int]) -> bool:
    if not parent or parent[0] != -1:
        return False
    for v in range(1, len(parent)):
        ancestor, wanted = v - 1, parent[v]
        while ancestor > wanted >= 0:
            ancestor = parent[ancestor]
        if ancestor != wanted:
            return False
    return True


def flatten(root: T, children: Callable[[T], Sequence[T]]) -> tuple[list[T], list[int]]:
    """Any tree in preorder: its nodes, and the position of each one's parent."""
    order: list[T] = []
    parent: list[int] = []
    stack = [(root, -1)]
    while stack:
        vertex, above = stack.pop()
        for child in reversed(children(vertex)):
            stack.append((child, len(order)))
        order.append(vertex)
        parent.append(above)
    return order, parent


def renumber(children: Sequence[Sequence[int]], root: int = 0) -> tuple[list[int], list[int]]:
    """The old number and the new parent of each node, when a tree is put into preorder."""
    return flatten(root, children.__getitem__)


def locate(parent: Sequence[int], name: Sequence[str], v: int) -> str:
    """Words that let a user find a node in the file."""
    last = v
    while last + 1 < len(parent) and parent[last + 1] >= v:
        last += 1
    if last == v:
        return f"the leaf '{name[v]}'" if name[v] else f"the leaf that is node number {v + 1}"
    first = v
    while first < last and parent[first + 1] == first:
        first += 1
    what = "the root" if v == 0 else f"the node '{name[v]}'" if name[v] else "the node"
    return f"{what} above '{name[first]}' and '{name[last]}'"
