"""The answers for one family, with their evidence: for its labels, and for its recorded history."""

from dataclasses import dataclass, field
from enum import StrEnum

from coeval.model.species_tree import SpeciesTree

SPLIT, DEPARTURE, ARRIVAL = "split", "departure", "arrival"

Moment = tuple[str, int]
"""A speciation of the species tree, the departure at a gene node, or the arrival of a transfer
edge, which is known by its lower end."""


class Status(StrEnum):
    """The answer for a family, which is the first of these that applies."""

    UNREADABLE = "unreadable"
    EMPTY = "empty"
    LABEL_CONFLICT = "label_conflict"
    TRIPLET_CONFLICT = "triplet_conflict"
    TIME_CONFLICT = "time_conflict"
    FEASIBLE = "feasible"


CONFLICTS = (Status.LABEL_CONFLICT, Status.TRIPLET_CONFLICT, Status.TIME_CONFLICT)


class Transfers(StrEnum):
    """What a transfer demands of time."""

    DIRECT = "direct"
    """Donor and recipient lived at the same time."""
    INDIRECT = "indirect"
    """A gene may wait in an unsampled lineage on its way."""


TransferSetting = str
"""A kind of ``Transfers``, or auto for that of each tool's model."""


@dataclass(frozen=True)
class Scenario:
    """A dated species tree, with the time map (tau) and reconciliation map (mu) of a gene tree."""

    species_tree: SpeciesTree
    time: list[float]
    place: list[int]
    """For an anchored node, its species node. For a free one, the lower end of its edge.
    -1 where the zone is empty: such a node may lie outside the sampled species."""


class Reason(StrEnum):
    """Why the species ``first`` of a fact diverge before the species ``then``."""

    SPECIATION = "speciation"
    """``vertex`` is a speciation that separates its children ``child`` and ``sibling``."""
    TRANSFER = "transfer"
    """``vertex`` sends ``child`` straight into another lineage."""
    DESCENT = "descent"
    """``child``, transferred or of empty zone, descends from the speciation ``vertex``."""
    GIVEN = "given"
    """The given species tree says so by its topology."""
    DATE = "date"
    """The given species tree says so by its dates."""


@dataclass(frozen=True)
class Fact:
    """A step of a proof: the MRCA of the species ``first`` is older than that of ``then``."""

    first: tuple[str, ...]
    then: tuple[str, ...]
    reason: Reason
    vertex: int | None = None
    child: int | None = None
    sibling: int | None = None
    holder: int | None = None
    """The gene node whose zone holds ``then``."""


@dataclass(frozen=True)
class Verdict:
    """Whether a family's labels can have happened: a scenario if so, and a proof if not."""

    status: Status
    scenario: Scenario | None = None
    proof: tuple[Fact, ...] = ()
    triplet_tree: SpeciesTree | None = None
    """For a time conflict, a tree that displays the triplets."""
    least_resolved: SpeciesTree | None = None
    suspects: tuple[int, ...] | None = None
    """Transfer edges to cut, by their lower ends. Empty if no cut helps; None if not sought."""
    indirect_helps: bool = False

    @property
    def unique(self) -> bool | None:
        """Whether the binary tree is the only one, which is when no edge can be contracted."""
        return None if self.least_resolved is None else self.least_resolved.is_binary()


@dataclass(frozen=True)
class Recorded:
    """Whether a history can have happened on the very branches that its tool gave it."""

    status: Status
    times: dict[str, dict[int, int]] = field(default_factory=dict)
    """If feasible: by kind, the time of each departure and arrival on the species tree, and of
    the speciations at the ends of their branches. Every other event fits in between."""
    cycle: tuple[Moment, ...] = ()
    """If not: each moment is before the next or is the same instant, and the last leads to the
    first. A direct transfer within one branch gives its departure and its arrival."""
    in_conflict: tuple[int, ...] = ()
    """The transfer edges on that cycle or on any other."""
