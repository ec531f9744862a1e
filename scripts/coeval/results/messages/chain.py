"""A conflict in a recorded history, as a chain of the user's own transfers."""

from dataclasses import dataclass

from coeval.model.family import Result
from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import ARRIVAL, DEPARTURE, SPLIT
from coeval.phrases import listing

LABELS_FIT = "The labels fit the given tree, but the recorded places do not"
GIVEN_DATES, RUNS_ORDER = "the given dates", "the run's order"
_MOST_IN_A_LINE = 3


@dataclass(frozen=True)
class Link:
    """One transfer of the chain, and why it comes before the next."""

    edge: int
    donor: int
    recipient: int
    ends: int | None = None
    """The branch that ends before the next one's ``begins``; None if the gene tree orders them."""
    begins: int | None = None


def chain_of(result: Result) -> list[Link]:
    history, recorded = result.family.history, result.recorded
    assert history is not None and recorded is not None
    ways, cycle = history.routes(), recorded.cycle
    at = [i for i, (kind, _) in enumerate(cycle) if kind == ARRIVAL]
    links = []
    for i in at:
        j, edge = i + 1, cycle[i][1]
        if cycle[j % len(cycle)] == (DEPARTURE, history.departure_of(edge)):
            j += 1
        kind, ends = cycle[j % len(cycle)]
        if kind != SPLIT:
            links.append(Link(edge, *ways[edge]))
            continue
        while (moment := cycle[j % len(cycle)])[0] == SPLIT:
            j += 1
        begins = (history.place if moment[0] == DEPARTURE else history.arrival)[moment[1]]
        links.append(Link(edge, *ways[edge], ends, begins))
    return links


def route_of(link: Link, on: SpeciesTree) -> str:
    if link.donor == OUTSIDE:
        return f"from outside the tree to {on.name[link.recipient]}"
    return on.route_in_words(link.donor, link.recipient)


def why_before_next(link: Link, on: SpeciesTree, dates: str) -> str:
    if link.ends is None or link.begins is None:
        return "that one is further down the gene tree"
    old, young = on.name[link.ends], on.name[link.begins]
    if on.contains(link.ends, link.begins):
        return f"{old} is an ancestor of {young}"
    return f"by {dates} {old} ends before {young} begins"


def recorded_line(result: Result, dates: str = GIVEN_DATES) -> str:
    """A recorded conflict in one line. It names no gene, and so is the same from each format."""
    assert result.family.history is not None
    on, links = result.family.history.on, chain_of(result)
    if len(links) > 1:
        ways = listing([route_of(link, on) for link in links], _MOST_IN_A_LINE + 1)
        return f"the transfers {ways} cannot be put in one order"
    (link,) = links
    reason = (
        "a direct transfer needs two branches"
        if link.ends is None
        else why_before_next(link, on, dates)
    )
    return f"a gene goes {route_of(link, on)}, but {reason}"


def named_chain(result: Result) -> list[tuple[str | None, str, str]]:
    """For each transfer: its donor or None for outside, its recipient, and why it comes first."""
    assert result.family.history is not None
    on = result.family.history.on
    return [
        (
            None if link.donor == OUTSIDE else on.name[link.donor],
            on.name[link.recipient],
            why_before_next(link, on, GIVEN_DATES),
        )
        for link in chain_of(result)
    ]
