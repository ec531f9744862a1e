"""Where a history puts its events on the species tree."""

from dataclasses import dataclass

OUTSIDE = -1
"""The place of what happened in an unsampled or extinct lineage."""


@dataclass(frozen=True)
class Places:
    """The branch of each vertex of a gene tree. A branch is known by its lower end.

    A speciation or gene is at that end, and any other vertex on the branch above it. An edge that
    is no transfer goes down the species tree, and the children of a speciation go down different
    sides. Only a transfer vertex, or one outside, has a child that is transferred or outside.
    """

    place: list[int]
    arrival: dict[int, int]
    """The branch that received each transfer edge, by its lower end. The child is at or below."""
    complete: bool = True
    """Whether the format writes losses. If not, each speciation that an edge passes had one."""
