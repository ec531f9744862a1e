"""The job that solves a batch and checks it."""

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
    """Solves and verifies each tree of a batch, and counts its events by branch."""
    families = gather(_verified(job), not job.settings.by_family)
    write_counted(job.outputs["counted"], families, job.settings)
    if QUIET not in os.environ:
        _print_progress(job)


def _verified(job: Job) -> Iterator[Placed]:
    """Stores each tree's ``Result`` and ``Row``, and yields the history to count."""
    statuses, trees, stories = Counter[str](), job.roster.trees.total(), 0
    most_stories = 0 if job.settings.redraws else _MOST_STORIES // len(job.plan.batches) + 1
    with (
        codec.writing(job.outputs["solved"]) as write_result,
        store.writing(job.outputs["checked"]) as write_row,
    ):
        for family in job.families():
            result = analyse(family, job.settings, solver_for(trees, family))
            row = checked_row(result)
            if stories < most_stories and (story := conflict_story(result)):
                row.story, stories = story, stories + 1
            write_result(family, codec.result_record(result, compact=True))
            write_row(row)
            statuses[row.status] += 1
            yield to_count(result)
    job.log_counts(statuses)


def _print_progress(job: Job) -> None:
    sizes, present = job.plan.batches, os.listdir(job.outputs["checked"].parent)
    ending = job.outputs["checked"].name.removeprefix(job.wildcards["batch"])
    done = [sizes.get(name.removesuffix(ending), 0) for name in present]
    share = f"{sum(done) / sum(sizes.values()):.0%} of the input"
    print(f"coeval: {sum(map(bool, done))} of {len(sizes)} batches done, {share}", file=sys.stderr)
