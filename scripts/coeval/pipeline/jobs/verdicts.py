"""The jobs that solve a batch and check it."""

import os
import sys
from collections import Counter

from coeval.analysis.branches import counted_history, events_of, waits_of
from coeval.analysis.tally import Tallies
from coeval.analysis.verdicts import analyse, solver_for
from coeval.pipeline.job import QUIET, Job
from coeval.results import codec, store
from coeval.results.branch_tables import write_tallies
from coeval.results.rows import checked_row


def solve(job: Job) -> None:
    """Stores a ``Result`` for each family of a batch."""
    statuses, solver = Counter[str](), solver_for(job.roster.trees.total())
    with codec.writing(job.outputs["solved"]) as write:
        for family in job.families():
            result = analyse(family, job.settings, solver)
            write(family, codec.result_record(result, compact=True))
            statuses[result.alone.status] += 1
    job.log_counts(statuses)


def check(job: Job) -> None:
    """Makes the row of each result that the checker accepts, and counts its events by branch."""
    verified, tallies = 0, Tallies(job.settings.by_family)
    with store.writing(job.outputs["checked"]) as write:
        for record, trees in codec.read_records(job.input("solved")):
            result = codec.result_of(record, trees)
            write(row := checked_row(result))
            verified += bool(row["verified"])
            if (on := result.family.named_tree) and (history := counted_history(result)):
                in_conflict = result.recorded.in_conflict if result.recorded else ()
                waits = waits_of(history, result.transfers) if job.settings.dates else []
                tallies.add(on, result.family, events_of(history, in_conflict) + waits)
    write_tallies(job.outputs["counted"], tallies)
    job.log(f"{verified} verified")
    if QUIET not in os.environ:
        sizes, present = job.plan.batches, os.listdir(job.outputs["checked"].parent)
        ending = job.outputs["checked"].name.removeprefix(job.wildcards["batch"])
        done = [sizes.get(name.removesuffix(ending), 0) for name in present]
        share = f"{sum(done) / sum(sizes.values()):.0%} of the input"
        print(
            f"coeval: {sum(map(bool, done))} of {len(sizes)} batches done, {share}", file=sys.stderr
        )
