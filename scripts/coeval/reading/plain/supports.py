"""Finds the supports among the labels and comments of inner nodes, and their scale.

One tree cannot tell its scale: a lone 1 may be 1% or certainty. So the scale is chosen once for all
the trees that one program wrote in one notation.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from coeval.io.newick import Newick

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LABEL = re.compile(rf"(?:(?:{_NUMBER})?/)*({_NUMBER})%?")
_COMMENT = re.compile(rf"(?:^\[|:B=|[&,](?:prob|posterior|label|bootstrap)=)({_NUMBER})(?=[\],:])")
_USUAL_REPLICATES = 10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 5000, 10_000
_SURELY_NUMBERED = 8
"""So many consecutive labels in one tree are no supports, whatever other trees have."""
_WHOLE, _NODE_NUMBERS = "whole numbers", "vertex numbers"


class Labels(NamedTuple):
    """The numbers on the inner nodes of one tree."""

    notation: str
    """How they are written. Trees of one program in one notation have one scale."""
    values: dict[int, float]
    """The number at each node. Of ``a/b/c`` the last part counts."""
    look_numbered: bool


def labels_of(tree: Newick) -> Labels | None:
    inner = tree.inner - {0}  # no edge is above the root
    found = {v: m for v in inner if (m := _LABEL.fullmatch(tree.name[v]))}
    look_numbered = bool(found) and _count_the_vertices(tree)
    if any(tree.comment) and (
        commented := {v: m for v in inner if (m := _COMMENT.search(tree.comment[v]))}
    ):
        found, look_numbered = commented if look_numbered else found | commented, False
    if not found:
        return None
    decimals = max(len(match[1].partition(".")[2]) for match in found.values())
    notation = (_WHOLE, "one decimal", "decimals")[min(decimals, 2)]
    if look_numbered and len(found) >= _SURELY_NUMBERED:
        notation = _NODE_NUMBERS
    if slashes := max(match[0].count("/") for match in found.values()):
        notation += f" after {slashes} others"
    return Labels(notation, {v: float(match[1]) for v, match in found.items()}, look_numbered)


def _count_the_vertices(tree: Newick) -> bool:
    """Whether the inner nodes are numbered consecutively, alone or among the leaves."""
    labels = [tree.name[v] for v in tree.inner if v or tree.name[v]]
    if len(labels) < 2 or not all(label.isdecimal() and len(label) < 10 for label in labels):
        return False
    numbers, leaves = set(map(int, labels)), len(tree.parent) - len(tree.inner)
    if len(numbers) < len(labels):
        return False
    low, high = min(numbers), max(numbers)
    if tree.name[0] and high <= len(tree.parent):
        return True
    return len(numbers) > 2 and high - low < len(numbers) and low <= leaves + 2


def supports_of(tree: Newick, scales: Mapping[str, float]) -> list[float | None]:
    """The support of the edge above each node, from 0 to 1. ``scales`` goes by notation."""
    support: list[float | None] = [None] * len(tree.parent)
    if (labels := labels_of(tree)) and (full := scales.get(labels.notation)):
        for v, value in labels.values.items():
            support[v] = min(max(value / full, 0.0), 1.0)
    return support


@dataclass
class LabelRange:
    """What the labels of many trees in one notation have in common."""

    highest: float = 0
    numbered: int = 0
    """Trees whose labels look like the numbers of their nodes."""
    unnumbered: int = 0
    """Trees with enough labels to tell that they are not node numbers."""

    @classmethod
    def of(cls, labels: Labels) -> "LabelRange":
        can_tell = len(labels.values) > 2 and not labels.look_numbered
        return cls(max(labels.values.values()), labels.look_numbered, can_tell)

    def update(self, other: "LabelRange") -> None:
        self.highest = max(self.highest, other.highest)
        self.numbered += other.numbered
        self.unnumbered += other.unnumbered

    def scale(self, notation: str, are_counts: bool, example: str) -> tuple[float, str]:
        """The value of full support, or 0 if these are no supports, and a warning if it is a guess.

        ``are_counts`` says that the program writes whole numbers as counts of replicates.
        """
        labels, is_whole = (
            f"the inner labels of trees such as {example}",
            notation.startswith(_WHOLE),
        )
        if self.numbered > self.unnumbered:
            return 0, (
                f"{labels} look like the numbers of the nodes, so they were not taken as "
                "supports; if they are supports, write them as shares from 0 to 1"
            )
        if not self.highest:
            return 0, f"{labels} are all 0, so they were not taken as supports"
        if self.highest <= 100 and not (are_counts and is_whole):
            return 1 if self.highest <= 1 else 100, ""
        if not is_whole or self.highest > _USUAL_REPLICATES[-1]:
            return 0, f"{labels} go up to {self.highest:g}, so they were not taken as supports"
        replicates = next(count for count in _USUAL_REPLICATES if count >= self.highest)
        return replicates, (
            f"{labels} go up to {self.highest:g}, and were taken as counts out of {replicates:,} "
            "replicates; if there were more, give the bootstrap trees, or supports in percent"
        )
