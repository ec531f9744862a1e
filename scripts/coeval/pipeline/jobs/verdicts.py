"""The jobs that solve a batch and check it."""

import os
import sys
from collections import Counter
from collections.abc import Iterator

from coeval.analysis.branches import to_count
from coeval.analysis.verdicts import analyse, solver_for
from coeval.model.gene_family import Placed, gather
from coeval.pipeline.job import QUIET, Job
from coeval.present.words.story import conflict_story
from coeval.results import codec, store
from coeval.results.branch_tables import write_counted
from coeval.results.rows import checked_row

_MOST_STORIES = 20_000
"""How many conflicts of a run the page explains in full. The others get their message."""


def solve(job: Job) -> None:
    """Stores a ``Result`` for each family of a batch."""
    statuses, trees = Counter[str](), job.roster.trees.total()
    with codec.writing(job.outputs["solved"]) as write:
        for family in job.families():
            result = analyse(family, job.settings, solver_for(trees, family))
            write(family, codec.result_record(result, compact=True))
            statuses[result.alone.status] += 1
    job.log_counts(statuses)


def check(job: Job) -> None:
    """Makes the row of each result that the checker accepts, and counts its events by branch."""
    statuses = Counter[str]()
    most_stories = 0 if job.settings.redraws else _MOST_STORIES // len(job.plan.batches) + 1

    def checked() -> Iterator[Placed]:
        with store.writing(job.outputs["checked"]) as write:
            for record, trees in codec.read_records(job.input("solved")):
                row = checked_row(result := codec.result_of(record, trees))
                if statuses["explained"] < most_stories and (story := conflict_story(result)):
                    row.story = story
                    statuses["explained"] += 1
                write(row)
                statuses["verified" if row.verified else "unreadable"] += 1
                yield to_count(result)

    write_counted(
        job.outputs["counted"], gather(checked(), not job.settings.by_family), job.settings
    )
    job.log_counts(statuses)
    if QUIET not in os.environ:
        sizes, present = job.plan.batches, os.listdir(job.outputs["checked"].parent)
        ending = job.outputs["checked"].name.removeprefix(job.wildcards["batch"])
        done = [sizes.get(name.removesuffix(ending), 0) for name in present]
        share = f"{sum(done) / sum(sizes.values()):.0%} of the input"
        print(
            f"coeval: {sum(map(bool, done))} of {len(sizes)} batches done, {share}", file=sys.stderr
        )
