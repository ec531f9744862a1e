"""Walks over a tree stored as a list of parents, in preorder, with -1 for the root's."""

from collections.abc import Sequence
from functools import cached_property


class Preorder:
    """What gene trees and species trees share."""

    parent: list[int]

    def __len__(self) -> int:
        return len(self.parent)

    @cached_property
    def children(self) -> list[list[int]]:
        return child_lists(self.parent)

    @cached_property
    def end(self) -> list[int]:
        return subtree_ends(self.parent)


def child_lists(parent: Sequence[int]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parent]
    for v in range(1, len(parent)):
        children[parent[v]].append(v)
    return children


def subtree_ends(parent: Sequence[int]) -> list[int]:
    """The subtree of v is ``range(v, end[v])``."""
    end = list(range(1, len(parent) + 1))
    for v in range(len(parent) - 1, 0, -1):
        if end[v] > end[parent[v]]:
            end[parent[v]] = end[v]
    return end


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


def renumber(children: Sequence[Sequence[int]], root: int = 0) -> tuple[list[int], list[int]]:
    """Put any tree into preorder. Returns the old number and the new parent of each vertex."""
    order: list[int] = []
    parent: list[int] = []
    stack, above = [root], [-1] * len(children)
    while stack:
        v = stack.pop()
        parent.append(above[v])
        if below := children[v]:
            for child in below:
                above[child] = len(order)
            stack += below[::-1]
        order.append(v)
    return order, parent


def locate(parent: Sequence[int], name: Sequence[str], v: int) -> str:
    """Words that let a user find a vertex in the file."""
    last = v
    while last + 1 < len(parent) and parent[last + 1] >= v:
        last += 1
    if last == v:
        return f"the leaf '{name[v]}'" if name[v] else f"the leaf that is vertex number {v + 1}"
    first = v
    while first < last and parent[first + 1] == first:
        first += 1
    what = "the root" if v == 0 else f"the vertex '{name[v]}'" if name[v] else "the vertex"
    return f"{what} above '{name[first]}' and '{name[last]}'"
