"""Each family's events by branch, its transfers and its consensus tree, for the page to draw."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from coeval.analysis.tally import BY_BRANCH, Tally, count_events
from coeval.results.branch_tables import family_tallies
from coeval.results.frames import read_in_parts
from coeval.results.gene_tables import consensus_nhx
from coeval.results.records import RepairRecord
from coeval.results.run import Run
from coeval.results.stored_families import stored_families

MOST_FAMILIES, MOST_TREES = 5_000, 100_000
"""Up to these, the page reads the histories itself if by_family or by_gene is off."""
MOST_COUNTS, MOST_CHARACTERS = 6_000_000, 40_000_000
"""Limits on all event counts and on all consensus trees. Each compresses to about 5 MB."""
COLUMNS = BY_BRANCH.split()


class FamilyEvents(NamedTuple):
    """Sums over a family's histories, with the rows of each table end to end."""

    samples: int
    branches: list[int]
    """A branch, and then its ``COLUMNS``."""
    routes: list[int]
    """A donor, a recipient, the transfers, and the histories that have any."""

    @classmethod
    def of(cls, tally: Tally) -> "FamilyEvents":
        _, branches, routes = tally.events
        on_routes = np.hstack([routes.keys, routes.counts[:, :2]])
        return cls(tally.samples, np.hstack(branches).ravel().tolist(), on_routes.ravel().tolist())

    def mean(self, column: str) -> float:
        return sum(self.branches[1 + COLUMNS.index(column) :: 1 + len(COLUMNS)]) / self.samples


@dataclass
class FamilyHistories:
    """Events and consensus trees by family. A large run has only its first families, or none."""

    events: dict[str, FamilyEvents] = field(default_factory=dict)
    consensus: dict[str, str] = field(default_factory=dict)
    is_complete: bool = True


_Read = list[tuple[str, FamilyEvents, str]]


def family_histories(
    run: Run,
    repaired: bool,
    with_trees: bool,
    each: Callable[[Callable[[str], _Read], Iterable[str]], Iterable[_Read]] = map,
) -> FamilyHistories:
    """Reads the histories, from the run's tables if any. ``each`` maps over the batches."""
    found, settings = FamilyHistories(), run.settings
    if run.about.tree is None:
        return found
    if not settings.by_family or (with_trees and not settings.by_gene):
        if run.roster.families <= MOST_FAMILIES and run.roster.trees.total() <= MOST_TREES:
            batches = each(partial(_read_batch, run, repaired, with_trees), run.about.batches)
            for name, events, newick in (family for batch in batches for family in batch):
                found.events[name], found.consensus[name] = events, newick
            return found
        found.is_complete = False
    counts = characters = 0
    for name, events in _counted(run, repaired) if settings.by_family else ():
        if (counts := counts + len(events.branches) + len(events.routes)) > MOST_COUNTS:
            break
        found.events[name] = events
    table = run.outdir / ("repair" if repaired else "") / "gene_trees.tsv"
    for part in read_in_parts(table, 2000) if with_trees and settings.by_gene else ():
        characters += part["newick"].str.len().sum()
        if characters > MOST_CHARACTERS:
            break
        found.consensus |= dict(zip(part["family"], part["newick"], strict=True))
    found.is_complete &= counts <= MOST_COUNTS and characters <= MOST_CHARACTERS
    return found


def _counted(run: Run, repaired: bool) -> Iterator[tuple[str, FamilyEvents]]:
    paths, tree = [run.path("counted", batch) for batch in run.about.batches], run.about.tree
    if repaired and (repairs := run.record_of(RepairRecord)):
        paths = [run.path("repair_counts", batch, repairs) for batch in run.about.batches]
    assert tree is not None
    for key, tally in family_tallies(paths):
        yield run.roster.name_by_key(key), FamilyEvents.of(tally.moved_to(tree))


def _read_batch(run: Run, repaired: bool, with_trees: bool, batch: str) -> _Read:
    found, tree = [], run.about.tree
    assert tree is not None
    for stored in stored_families(run, batch, repaired):
        family, consensus = stored.family, stored.consensus() if with_trees else None
        tally = Tally(family.on, family.samples, count_events(family)).moved_to(tree)
        newick = consensus_nhx(consensus, family, stored.branch_names(tree)) if consensus else ""
        found.append((stored.name, FamilyEvents.of(tally), newick))
    return found
