"""The answer about a history as its tool recorded it, with the evidence."""

from dataclasses import dataclass, field

from coeval.model.verdict import Status

SPLIT, DEPARTURE, ARRIVAL = "split", "departure", "arrival"

Moment = tuple[str, int]
"""The split of a species vertex, the departure at a gene vertex, or the arrival of a transfer
edge, which is known by its lower end."""


@dataclass(frozen=True)
class Recorded:
    status: Status
    times: dict[str, dict[int, int]] = field(default_factory=dict)
    """If feasible: by kind, the time of each departure and arrival on the species tree, and of
    the splits at the ends of their branches. Every other event fits in between."""
    cycle: tuple[Moment, ...] = ()
    """If not: each moment is before the next or is the same instant, and the last leads to the
    first. A direct transfer within one branch gives its departure and its arrival."""
    in_conflict: tuple[int, ...] = ()
    """The transfer edges on that cycle or on any other."""
