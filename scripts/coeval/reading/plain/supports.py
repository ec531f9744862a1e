"""Finds the supports among the labels and comments of a tree's inner vertices."""

import re

from coeval.io.newick import Newick

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = re.compile(rf"(?:(?:{_NUMBER})?/)*({_NUMBER})%?")
_COMMENT = re.compile(rf"(?:^\[|:B=|[&,](?:prob|posterior)=)({_NUMBER})(?=[\],:])")


def supports_of(tree: Newick) -> list[float | None]:
    """The support of the edge above each vertex, from 0 to 1. Of ``a/b/c`` the last part counts."""
    found = {v: float(m[1]) for v in tree.inner if (m := _LABEL.fullmatch(tree.name[v]))}
    if found and _is_numbering(tree):
        found = {}
    if any(tree.comment):
        found |= {v: float(m[1]) for v in tree.inner if (m := _COMMENT.search(tree.comment[v]))}
    found.pop(0, None)  # no edge is above the root
    highest = max(found.values(), default=0)
    whole = 1000 if highest > 100 else 100 if highest > 1 else 1
    support: list[float | None] = [None] * len(tree.parent)
    for v, value in found.items():
        support[v] = min(max(value / whole, 0.0), 1.0)
    return support


def _is_numbering(tree: Newick) -> bool:
    """Whether the inner vertices are counted off, alone or among the leaves."""
    labels = [tree.name[v] for v in tree.inner if v or tree.name[v]]
    if len(labels) < 2 or not all(label.isdecimal() and len(label) < 10 for label in labels):
        return False
    numbers, leaves = set(map(int, labels)), len(tree.parent) - len(tree.inner)
    if len(numbers) < len(labels):
        return False
    low, high = min(numbers), max(numbers)
    if high > 100 or (tree.name[0] and high <= len(tree.parent)):
        return True
    return len(numbers) > 2 and high - low < len(numbers) and low <= leaves + 2
