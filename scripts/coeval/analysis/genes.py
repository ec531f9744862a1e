"""What a family's histories say of single genes: how each came to its species, and its homologs."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from coeval.model.arrays import Floats
from coeval.model.gene_family import GeneFamily
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER
from coeval.model.histories import VERTICAL
from coeval.model.history import OUTSIDE
from coeval.model.species_tree import SpeciesTree

HOMOLOGY = {"orthology": SPECIATION, "paralogy": DUPLICATION, "xenology": TRANSFER}
"""Each relation, with the event at the last common ancestor of two genes."""
_HOLDS_DONOR = 0.9


class GeneStory(NamedTuple):
    """The path to one gene from its family's origin, over all histories."""

    transferred: float
    duplicated: float
    """The shares of the histories in which its lineage had that event on its species' branch."""
    arrival: int | None
    """The branch that it most often reached by its last transfer. None for vertical descent."""
    arrival_share: float
    donor: int | None = None
    donor_share: float | None = None
    """Among the histories with that arrival. The donor is None if it is outside the tree."""
    donor_clade: int | None = None
    """The smallest clade that holds the donor in nine of ten such histories."""


def gene_stories(family: GeneFamily) -> list[GeneStory]:
    """The story of each gene. A tie goes to vertical descent, and then to the first branch."""
    histories, size, genes = family.histories, len(family.on), len(family.genes)
    leaves = np.flatnonzero(histories.gene >= 0)
    gene, own = histories.gene[leaves], histories.branch[leaves]
    edge = histories.nearest(histories.arrival >= 0)[leaves]
    donor_of = np.empty_like(histories.arrival)
    donor_of[histories.transfer_edges] = histories.donors
    moved = edge >= 0
    arrival, donor = histories.arrival[edge[moved]], donor_of[edge[moved]]

    is_terminal = np.append(np.array(family.on.end) - np.arange(size) == 1, False)
    last = histories.nearest((histories.event == DUPLICATION) & is_terminal[histories.branch])
    before = np.where(histories.above >= 0, last[histories.above], -1)
    duplication = last[leaves]
    while (elsewhere := (duplication >= 0) & (histories.branch[duplication] != own)).any():
        duplication[elsewhere] = before[duplication[elsewhere]]

    present, transferred, duplicated, arrived = (
        np.bincount(some, minlength=genes).tolist()
        for some in (gene, gene[moved][arrival == own[moved]], gene[duplication >= 0], gene[moved])
    )
    keys, counts = np.unique(
        (gene[moved] * size + arrival) * (size + 1) + donor + 1, return_counts=True
    )
    routes = defaultdict[int, dict[int, dict[int, int]]](dict)  # by gene, arrival and donor
    for key, count in zip(keys.tolist(), counts.tolist(), strict=True):
        rest, shifted_donor = divmod(key, size + 1)
        routes[rest // size].setdefault(rest % size, {})[shifted_donor - 1] = count

    stories = []
    for i, total in enumerate(present):
        times = {VERTICAL: total - arrived[i]}
        times |= {x: sum(donors.values()) for x, donors in routes[i].items()}
        x = max(times, key=times.__getitem__)
        story = GeneStory(transferred[i] / total, duplicated[i] / total, None, times[x] / total)
        if x != VERTICAL:
            source, share, clade = _donor(routes[i][x], family.on)
            story = story._replace(arrival=x, donor=source, donor_share=share, donor_clade=clade)
        stories.append(story)
    return stories


def _donor(times: dict[int, int], on: SpeciesTree) -> tuple[int | None, float, int | None]:
    """The commonest donor, its share, and the clade of donors."""
    donor, total = max(times, key=times.__getitem__), sum(times.values())
    needed = _HOLDS_DONOR * total - 1e-9
    clade = donor
    if times[donor] < needed:
        within = Counter[int]()
        for x, count in times.items():
            while x != OUTSIDE:
                within[x], x = within[x] + count, on.parent[x]
        clade = max((x for x, count in within.items() if count >= needed), default=OUTSIDE)
    return (
        None if donor == OUTSIDE else donor,
        times[donor] / total,
        None if clade == OUTSIDE else clade,
    )


def homology(family: GeneFamily) -> Floats:
    """By kind of ``HOMOLOGY`` and two genes: the share of the histories in which it holds."""
    histories, genes = family.histories, len(family.genes)
    above, end, event = histories.above, histories.end, histories.event
    counts = np.zeros((len(HOMOLOGY), genes, genes), np.float32)
    before = np.append(0, np.cumsum(histories.gene >= 0))  # the genes before each node
    for start, stop in zip(histories.start[:-1], histories.start[1:], strict=True):
        order, rank = histories.gene[start:stop], before - before[start]
        order = order[order >= 0]
        at_ancestor = np.zeros((len(order), len(order)), np.int8)
        for v in range(start + 1, stop):  # its genes, against those of its later siblings
            low, middle, high = rank[v], rank[end[v]], rank[end[above[v]]]
            at_ancestor[low:middle, middle:high] = event[above[v]]
        for own, kind in zip(counts, HOMOLOGY.values(), strict=True):
            own[np.ix_(order, order)] += (at_ancestor + at_ancestor.T) == kind
    return np.asarray(counts / np.maximum(counts.sum(0, dtype=np.float64), 1))
