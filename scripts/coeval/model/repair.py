"""A repaired history, and what it cost."""

from dataclasses import dataclass
from enum import StrEnum

from coeval.model.gene_tree import GeneTree
from coeval.model.places import Places
from coeval.model.recorded import Recorded


@dataclass(frozen=True)
class Costs:
    """In thousandths, so that sums are exact."""

    change: int = 1000
    duplication: int = 2000
    transfer: int = 3000
    loss: int = 1000

    @classmethod
    def of(cls, change: float, duplication: float, transfer: float, loss: float) -> "Costs":
        return cls(*(round(1000 * cost) for cost in (change, duplication, transfer, loss)))


class Outcome(StrEnum):
    UNCHANGED = "unchanged"
    REPAIRED = "repaired"
    NOT_REPAIRED = "not_repaired"


@dataclass(frozen=True)
class Change:
    vertex: int
    """Of the gene tree as it was read. An edge is known by its lower end."""
    part: str
    """``vertex``, ``edge``, or ``dropped`` for what had no price."""
    before: str
    after: str
    cost: int = 0
    old_transfers: tuple[tuple[int, int], ...] = ()
    new_transfers: tuple[tuple[int, int], ...] = ()
    branch: int = -1
    """The new one of a vertex."""


@dataclass(frozen=True)
class Repair:
    outcome: Outcome
    message: str = ""
    tree: GeneTree | None = None
    """With a vertex for each speciation and transfer of which one copy was lost."""
    places: Places | None = None
    timing: Recorded | None = None
    """The evidence that it fits the order."""
    cost: int = 0
    exact: bool = True
    changes: tuple[Change, ...] = ()

    @property
    def changed(self) -> int:
        return sum(change.part == "vertex" for change in self.changes)
