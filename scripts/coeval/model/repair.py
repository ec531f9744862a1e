"""A repaired history, and what it cost."""

from collections import Counter
from dataclasses import dataclass
from enum import StrEnum

from coeval.model.family import FamilyTree
from coeval.model.history import History, Route
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Recorded, Transfers


@dataclass(frozen=True)
class Costs:
    """What a repair pays for each step, in thousandths so that sums are exact."""

    change: int = 1000
    duplication: int = 2000
    transfer: int = 3000
    loss: int = 1000

    @classmethod
    def of(cls, change: float, duplication: float, transfer: float, loss: float) -> "Costs":
        return cls(*(round(1000 * cost) for cost in (change, duplication, transfer, loss)))


class Outcome(StrEnum):
    """What became of a history under repair."""

    UNCHANGED = "unchanged"
    REPAIRED = "repaired"
    NOT_REPAIRED = "not_repaired"
    REDRAWN = "redrawn"
    """Under ``reconcile``: drawn anew, in the run's order."""


@dataclass(frozen=True)
class Change:
    """One difference between a history and its repair: a row of repair/changes.tsv."""

    vertex: int
    """A node of the gene tree as it was read. An edge is known by its lower end."""
    part: str
    """``vertex``, ``edge``, or ``dropped`` for what had no price."""
    before: str
    after: str
    cost: int = 0
    old_transfers: tuple[Route, ...] = ()
    new_transfers: tuple[Route, ...] = ()
    branch: int = -1
    """The new branch of a changed node."""


@dataclass(frozen=True)
class Repair:
    """The history that fits the run's order, and how it differs from the old one."""

    outcome: Outcome
    message: str = ""
    history: History | None = None
    """Complete, and on the species tree in the run's order."""
    timing: Recorded | None = None
    """The evidence that it fits the order."""
    cost: int = 0
    exact: bool = True
    changes: tuple[Change, ...] = ()
    only_for_order: bool = False
    """Whether it could have happened as it stood, in another order than the run's."""

    @property
    def changed(self) -> int:
        return sum(change.part == "vertex" for change in self.changes)

    def rerouted(self) -> tuple[Counter[Route], Counter[Route]]:
        """The transfers that it removed, and those that it added."""
        old = Counter(way for change in self.changes for way in change.old_transfers)
        new = Counter(way for change in self.changes for way in change.new_transfers)
        return old - new, new - old


@dataclass(frozen=True)
class Repaired:
    """A family beside its repair, as the commands explain and draw it."""

    family: FamilyTree
    """As it was read."""
    transfers: Transfers
    order: SpeciesTree
    repair: Repair
    is_dated: bool = True
    """Whether the order is that of the user's dates."""
