"""Events by the branch of the species tree that they happened on."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from math import fsum
from typing import Any

from coeval.analysis.tally import Key, Tally
from coeval.model.family import Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION
from coeval.model.history import OUTSIDE, History
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers

_ORIGIN, _PRESENT, _TRANSFER, _HAS_ROUTE, _IN_CONFLICT = (
    "origin",
    "present",
    "sent",
    "route",
    "cycle",
)
"""What a tally counts besides the events of gene vertices."""
_WAITS = "waits"
"""Counts the routes on which a gene may have arrived later than it left."""
_COPIES = GENE, SPECIATION


@dataclass(frozen=True)
class Counts:
    """The rows of branches.tsv, in the tree's preorder, and of transfers.tsv."""

    tree: SpeciesTree | None = None
    families: float = 0
    """How many were counted."""
    branches: list[dict[str, Any]] = field(default_factory=list)
    transfers: list[dict[str, Any]] = field(default_factory=list)
    waiting: frozenset[Key] = frozenset()
    """The donor and recipient of each route that ``waits_of`` gave."""


def counted_history(result: Result) -> History | None:
    """The history to count: the recorded one, or else the lowest placement if the labels fit."""
    fits = result.given is not None and result.given.status == Status.FEASIBLE
    return result.family.placed() if result.recorded or fits else None


def events_of(history: History, in_conflict: Collection[int] = ()) -> list[Key]:
    """The keys that a history adds to a tally. ``in_conflict`` has its transfer edges on cycles."""
    whole, routes = history.completed().unpruned(), history.unpruned().routes()
    events = list(zip(whole.tree.event, whole.place, strict=True))
    for v in reversed(whole.tree.unsequenced()):
        del events[v]
    return [
        *events,
        (_ORIGIN, whole.place[0]),
        *{(_PRESENT, x) for event, x in events if event in _COPIES},
        *((_TRANSFER, *route) for route in routes.values()),
        *{(_HAS_ROUTE, *route) for route in routes.values()},
        *((_IN_CONFLICT, *routes[edge]) for edge in in_conflict),
    ]


def waits_of(history: History, transfers: Transfers) -> list[Key]:
    """What a tally needs for ages. A gene that comes from outside waits, whatever the kind."""
    whole = history.unpruned()
    return [
        (_WAITS, *route)
        for edge, route in whole.routes().items()
        if transfers == Transfers.INDIRECT or whole.place[whole.tree.parent[edge]] == OUTSIDE
    ]


def by_branch(
    tree: SpeciesTree, tallies: Iterable[Tally], samples: Mapping[str, int], sparse: bool = False
) -> Counts:
    """Sums tallies on this tree into rows. Each of a family's N ``samples`` weighs 1/N.

    ``sparse`` leaves out the branches on which nothing happened.
    """
    by_size: dict[int, Counter[Key]] = defaultdict(Counter)
    for tally in tallies:
        sums = by_size[samples[tally.sample_of] if tally.sample_of else 1]
        sums.update(tally.counts)
        sums["trees",] += tally.trees
    weight: dict[Key, float] = defaultdict(float)
    for key in set().union(*by_size.values()):
        weight[key] = fsum(sums[key] / size for size, sums in by_size.items())

    name, transfers = tree.name, []
    sent, received = defaultdict(list), defaultdict(list)
    for donor, recipient in [key[1:] for key in weight if key[0] == _TRANSFER]:
        sent[donor].append(amount := weight[_TRANSFER, donor, recipient])
        received[recipient].append(amount)
        if donor not in (OUTSIDE, recipient):  # a gene that waits outside and returns has no route
            row = {"donor": name[donor], "recipient": name[recipient], "weight": amount}
            row["families"] = weight[_HAS_ROUTE, donor, recipient]
            transfers.append(row | {"in_conflict": weight[_IN_CONFLICT, donor, recipient]})
    shown = (
        sorted({x for key in weight for x in key[1:]} - {OUTSIDE}) if sparse else range(len(tree))
    )
    branches = [
        {
            "branch": name[x],
            "parent": name[tree.parent[x]] if x else None,
            "originations": weight[_ORIGIN, x],
            "speciations": weight[SPECIATION, x],
            "duplications": weight[DUPLICATION, x],
            "transfers_out": fsum(sent[x]),
            "transfers_in": fsum(received[x]),
            "losses": weight[LOSS, x],
            "copies": weight[SPECIATION, x] + weight[GENE, x],
            "families": weight[_PRESENT, x],
        }
        for x in shown
    ]
    waiting = frozenset(key[1:] for key in weight if key[0] == _WAITS)
    return Counts(tree, weight["trees",], branches, sorted(transfers, key=_heaviest_first), waiting)


def _heaviest_first(row: Mapping[str, Any]) -> tuple[float, str, str]:
    return -round(row["weight"], 9), row["donor"], row["recipient"]
