"""Labels a tree without events: a node is a duplication if its children share a species."""

from dataclasses import replace

from coeval.errors import NoEventsError
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.preorder import child_lists
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.reading import Aids, Reading

RECONCILE = "use coeval run --reconcile to infer them"
NO_EVENTS = (
    f"the tree has no events; {RECONCILE}, give a reconciliation tool's output, or set "
    "species_overlap: true (--species-overlap) to infer speciations and duplications"
)
_UNROOTED = (
    "the root has three children, which usually means an unrooted tree; "
    "root it first, since species overlap depends on the root"
)
_ARBITRARY = (
    "some gene trees look unrooted, so their labels by species overlap are arbitrary, and so is "
    "the root of a species tree built from them; use coeval run --reconcile, which roots both"
)


def read_unlabelled(draft: Draft, aids: Aids) -> Reading:
    if len(draft.parent) > 1:
        if not aids.species_overlap:
            raise NoEventsError(NO_EVENTS)
        draft.assign_species(aids.species, None)
        for v, event in by_overlap(draft).items():
            draft.event[v] = event
    reading = Reading(draft.finish(aids.species), omits_transfers=True)
    is_unrooted = draft.parent.count(0) == 3
    return replace(reading, note=_UNROOTED, warning=_ARBITRARY) if is_unrooted else reading


def by_overlap(draft: Draft) -> dict[int, int]:
    """The event of each inner node. Smaller sets go into the largest, so deep trees stay fast."""
    children, events = child_lists(draft.parent), {}
    below: dict[int, set[str]] = {}
    for v in range(len(children) - 1, -1, -1):
        if not children[v]:
            below[v] = set() if draft.event[v] == LOSS else {draft.species[v]}
            continue
        sides = sorted((below.pop(c) for c in children[v]), key=len)
        total = sum(map(len, sides))
        below[v] = sides.pop()
        below[v].update(*sides)
        events[v] = DUPLICATION if len(below[v]) < total else SPECIATION
    return events
