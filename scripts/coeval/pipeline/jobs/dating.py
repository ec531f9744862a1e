"""The jobs of dating."""

import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from coeval.analysis.dating import evidence
from coeval.analysis.dating.dates import order_speciations
from coeval.io import tsv
from coeval.model.family import FamilyTree
from coeval.model.gene_family import GeneFamily, Placed, gather
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_work
from coeval.results import codec, store
from coeval.results.dating_tables import named_species, write_dates
from coeval.results.records import DatingRecord, RankRange

_SECONDS_BETWEEN_REPORTS = 120


def count_transfers(job: Job) -> None:
    """Counts the transfers of a batch."""
    found = evidence.count_transfers(_families(job.input("families"), job.settings.reconcile))
    store.write_all(job.outputs["transfer_counts"], found)
    job.log(f"{sum(counts.trees for counts in found)} trees")


def _families(path: Path, are_drawn: bool) -> Iterator[GeneFamily]:
    stored = codec.read_stored(path)
    if are_drawn:
        return (family for family in stored if isinstance(family, GeneFamily))
    return gather(Placed(tree, tree.placed()) for tree in stored if isinstance(tree, FamilyTree))


def dating(job: Job) -> None:
    """Orders the speciations by the transfers of all batches, and writes ``dating/``."""
    import coeval.analysis.dating.chains  # noqa: F401 - once for all workers

    batches = (
        x
        for path in job.inputs["transfer_counts"]
        for x in store.each(path, evidence.TransferCounts)
    )
    found = evidence.gather_evidence(job.run_tree.binary("dating"), batches)
    job.log(f"{found.trees} trees, {len(found.cells)} pairs of donor and recipient")
    with job.workers() as workers:
        dates = order_speciations(
            found, job.settings, workers.map, partial(_report, [time.monotonic()])
        )
    clear_work(job.plan)
    write_dates(dates, job.outputs)
    job.log(f"{dates.summary.sweeps} sweeps, {len(dates.constraints)} constraints")
    ranges = [RankRange(row.low, row.high) for row in dates.ranks]
    named = named_species(dates.tree, dates.constraints)
    formulas = sorted(name for name in named if tsv.cell(name) != name)
    job.finish(DatingRecord(dates.summary, dates.tree, ranges, dates.settled, formulas))


def _report(last: list[float], chain: int, share: float) -> None:
    """Prints a chain's progress at intervals. ``last`` holds the time of the last report."""
    if time.monotonic() > last[0] + _SECONDS_BETWEEN_REPORTS:
        last[0] = time.monotonic()
        print(f"coeval: dating chain {chain} is {share:.0%} done", file=sys.stderr)
