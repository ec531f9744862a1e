"""Tallies as stored records, and the tables of events by branch."""

from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from coeval.analysis.branches import Counts
from coeval.analysis.tally import Tally
from coeval.io import tsv
from coeval.model.species_tree import SpeciesTree
from coeval.results import store

BRANCH_COLUMNS = ["branch", "parent", "species", "originations", "speciations", "duplications"]
BRANCH_COLUMNS += ["transfers_out", "transfers_in", "losses", "copies", "families"]
TRANSFER_COLUMNS = ["donor", "recipient", "weight", "families", "in_conflict"]
TRANSFER_COLUMNS += ["oldest_age", "youngest_age", "allowed", "allowed_share"]
_DRAWN_ROUTES = 10


def write_tallies(path: Path, tallies: Iterable[Tally]) -> None:
    """Stores tallies, and each species tree once for all the tallies that follow it."""
    with store.writing(path) as write:
        last = None
        for tally in tallies:
            if tally.on is not last:
                write({"on": (last := tally.on)})
            record = {"of": tally.sample_of, "trees": tally.trees, "single": tally.single}
            write(record | {"counts": [*tally.counts.items()]})


def read_tallies(paths: Iterable[Path]) -> Iterator[Tally]:
    for record in store.read_all(paths):
        if "on" in record:
            on = SpeciesTree(**record["on"])
        else:
            single = record.get("single")
            counts = Counter({tuple(key): count for key, count in record["counts"]})
            yield Tally(on, record["of"], record["trees"], counts, single and tuple(single))


def counts_record(counts: Counts) -> store.Record:
    """What the page draws."""
    return {
        "tree": counts.tree,
        "counted": counts.families,
        "branches": counts.branches,
        "routes": counts.transfers[:_DRAWN_ROUTES],
    }


def write_counts(counts: Counts, branches: Path, transfers: Path) -> None:
    rows = counts.branches
    if (tree := counts.tree) is not None:
        rows = [row | {"species": sorted(tree.species_below(x))} for x, row in enumerate(rows)]
    tsv.write(branches, BRANCH_COLUMNS, rows)
    tsv.write(transfers, TRANSFER_COLUMNS, [*map(_with_ages_in_full, counts.transfers)])


def _with_ages_in_full(route: store.Record) -> store.Record:
    """Six decimals, as other numbers have, are too few for some units of time."""
    ages = (key for key in ("oldest_age", "youngest_age") if key in route)
    return route | {key: f"{route[key]:.10g}" for key in ages}
