"""The counts of a batch as stored records, and the tables of events by branch."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

from msgspec import Struct

from coeval.analysis.branches import BranchRow, Counts, RouteRow, by_branch, main_routes
from coeval.analysis.highways import with_highways
from coeval.analysis.tally import Events, Tally, Totals, count_events
from coeval.io import tsv
from coeval.model.gene_family import GeneFamily, once_if_shared
from coeval.model.species_tree import SpeciesTree
from coeval.results import store
from coeval.settings import Settings

BRANCH_COLUMNS = [*BranchRow._fields[:2], "species", *BranchRow._fields[2:], "branch_name"]
TRANSFER_COLUMNS = [*RouteRow._fields, "donor_name", "recipient_name"]
_DRAWN_ROUTES = 10


class _Head(Struct):
    """The first record of a batch: its totals, which hold all of the batch's species trees."""

    totals: list[Tally]


class FamilyCounts(Struct):
    """The record of one family, on the species tree of the head's tally with this number."""

    key: tuple[str, int]
    tally: int
    events: Events


def write_counted(path: Path, families: Iterable[GeneFamily], settings: Settings) -> None:
    """Stores the totals of a batch, and under ``by_family`` each family's own counts after them."""
    totals, own, count = Totals(), [], once_if_shared(count_events)
    for family in families:
        tally = totals.add(Tally(family.on, family.samples, events := count(family)))
        if settings.by_family:
            own.append(FamilyCounts(family.key, tally, events))
    store.write_all(path, [_Head(totals.tallies()), *sorted(own, key=attrgetter("key"))])


def total_counts(counted: Iterable[Path], tree: SpeciesTree) -> Counts:
    tallies = (x for path in counted for x in next(store.each(path, _Head)).totals)
    return with_highways(by_branch(tree, tallies))


def family_tallies(counted: list[Path]) -> Iterator[tuple[tuple[str, int], Tally]]:
    """The key and the tally of each family of all batches, in the order of the keys."""

    def of_batch(path: Path) -> Iterator[tuple[tuple[str, int], Tally]]:
        totals = next(store.each(path, _Head)).totals
        for own in store.each(path, FamilyCounts, skip=1):
            yield own.key, Tally(totals[own.tally].on, totals[own.tally].samples, own.events)

    return store.merged_by(lambda item: item[0], of_batch, counted)


def for_the_page(counts: Counts) -> Counts:
    """The counts with only the transfers that figures draw, and the number of highways."""
    drawn, highways = (
        main_routes(counts, _DRAWN_ROUTES),
        sum(x.is_highway for x in counts.transfers),
    )
    return replace(counts, transfers=drawn, waiting=frozenset(), highways=highways)


def write_counts(
    counts: Counts, branches: Path, transfers: Path, labels: Mapping[str, str]
) -> None:
    below = counts.tree.species_below if counts.tree else None
    rows = (
        (*row[:2], below and sorted(below(x)), *row[2:], labels.get(row.branch))
        for x, row in enumerate(counts.branches)
    )
    tsv.write_cells(branches, BRANCH_COLUMNS, rows)
    routes = (
        [*_with_small_numbers_in_full(row), labels.get(row.donor), labels.get(row.recipient)]
        for row in counts.transfers
    )
    tsv.write_cells(transfers, TRANSFER_COLUMNS, routes)


def _with_small_numbers_in_full(route: RouteRow) -> list[object]:
    """Six decimals, as other numbers have, are too few for q-values and some units of time."""
    cells = route._asdict().items()
    digits = {"oldest_age": 10, "youngest_age": 10, "q_value": 4}
    return [f"{x:.{digits[key]}g}" if key in digits and x is not None else x for key, x in cells]
