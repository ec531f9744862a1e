"""Labels a tree without events: a vertex is a duplication if its children share a species."""

from coeval.errors import NoEventsError
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.preorder import child_lists
from coeval.reading.draft import Draft
from coeval.reading.reading import Aids, Reading

NO_EVENTS = (
    "the tree has no events; give a reconciliation tool's output, or set "
    "species_overlap: true (--species-overlap) to infer speciations and duplications"
)
_UNROOTED = (
    "the root has three children, which usually means an unrooted tree; "
    "root it first, since species overlap depends on the root"
)


def read_unlabelled(draft: Draft, aids: Aids) -> Reading:
    if len(draft.parent) > 1:
        if not aids.species_overlap:
            raise NoEventsError(NO_EVENTS)
        draft.assign_species(aids.species, None)
        for v, event in by_overlap(draft).items():
            draft.event[v] = event
    note = _UNROOTED * (draft.parent.count(0) == 3)
    return Reading(draft.finish(aids.species), note=note, omits_transfers=True)


def by_overlap(draft: Draft) -> dict[int, int]:
    """The event of each inner vertex. Smaller sets go into the largest, so depth costs nothing."""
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
