"""A conflict in a recorded history, as a chain of the user's own transfers."""

from dataclasses import dataclass

from coeval.explain.names import Names, counted, listing
from coeval.model.family import Result
from coeval.model.placement import departure_of, journeys
from coeval.model.places import OUTSIDE
from coeval.model.recorded import ARRIVAL, DEPARTURE, SPLIT
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers

LABELS_FIT = "The labels fit the given tree, but the recorded places do not"
_MOST_STEPS = 20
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
    tree, places, recorded = result.family.tree, result.family.places, result.recorded
    assert tree is not None and places is not None and recorded is not None
    ways, cycle = journeys(tree, places), recorded.cycle
    at = [i for i, (kind, _) in enumerate(cycle) if kind == ARRIVAL]
    links = []
    for i in at:
        j, edge = i + 1, cycle[i][1]
        if cycle[j % len(cycle)] == (DEPARTURE, departure_of(tree, places, edge)):
            j += 1
        kind, ends = cycle[j % len(cycle)]
        if kind != SPLIT:
            links.append(Link(edge, *ways[edge]))
            continue
        while (moment := cycle[j % len(cycle)])[0] == SPLIT:
            j += 1
        begins = places.place[moment[1]] if moment[0] == DEPARTURE else places.arrival[moment[1]]
        links.append(Link(edge, *ways[edge], ends, begins))
    return links


def _way(link: Link, on: SpeciesTree) -> str:
    donor = "outside the tree" if link.donor == OUTSIDE else on.name[link.donor]
    return f"from {donor} to {on.name[link.recipient]}"


def _order(link: Link, on: SpeciesTree) -> str:
    assert link.ends is not None and link.begins is not None
    old, young = on.name[link.ends], on.name[link.begins]
    if on.contains(link.ends, link.begins):
        return f"{old} is an ancestor of {young}"
    return f"by the given dates {old} ends before {young} begins"


def recorded_line(result: Result) -> str:
    """Names no gene, so that a family's line is the same from each of its formats."""
    on, links = result.family.named_tree, chain_of(result)
    assert on is not None
    if len(links) > 1:
        ways = listing([_way(link, on) for link in links], _MOST_IN_A_LINE + 1)
        return f"the transfers {ways} cannot be put in one order"
    (link,) = links
    reason = "a direct transfer needs two branches" if link.ends is None else _order(link, on)
    return f"a gene goes {_way(link, on)}, but {reason}"


def recorded_paragraphs(result: Result) -> list[str]:
    tree, on, links = result.family.tree, result.family.named_tree, chain_of(result)
    assert tree is not None and on is not None
    names, paragraphs = Names(tree), []
    if result.given and result.given.status == Status.FEASIBLE:
        paragraphs.append(f"{LABELS_FIT}: the same events could happen, only on other branches.")
    if len(links) == 1:
        line, what = recorded_line(result), names.subtree(links[0].edge)
        paragraphs.append(f"As recorded, {line}. The transfer carries {what}.")
    else:
        for number, link in enumerate(links[:_MOST_STEPS], 1):
            reason = (
                "that one is further down the gene tree" if link.ends is None else _order(link, on)
            )
            paragraphs.append(
                f"{number}. A gene goes {_way(link, on)}: {names.subtree(link.edge)}. "
                f"That is before transfer {number % len(links) + 1}, since {reason}."
            )
        if len(links) > _MOST_STEPS:
            paragraphs.append(f"({counted(len(links) - _MOST_STEPS, 'more step')} in the JSON.)")
        paragraphs.append("So transfer 1 would have to happen before itself.")
    inner = dict.fromkeys(x for link in links[:_MOST_STEPS] for x in (link.donor, link.recipient))
    if known := [x for x in inner if x != OUTSIDE and not on.is_leaf(x)]:
        glossary = (f"{on.name[x]} leads to {listing(sorted(on.species_below(x)))}" for x in known)
        paragraphs.append(f"Branches: {'; '.join(glossary)}.")
    other = result.under_tool
    if other and other.recorded and other.recorded.status == Status.FEASIBLE:
        assert other.transfers == Transfers.INDIRECT
        paragraphs.append(
            f"With 'transfers: indirect', as in the model of {result.family.tool}, it can happen."
        )
    return paragraphs
