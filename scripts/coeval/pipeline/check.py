"""The job that checks a batch, and makes its rows."""

import os
import sys
from pathlib import Path

from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.rows import checked_row
from coeval.results.run import batch_file


def check(job: Job, solved: Path, output: Path) -> None:
    verified = 0
    with store.writing(output) as write:
        for record in store.reading(solved):
            row = record if "passed_over" in record else checked_row(codec.result_of(record))
            write(row)
            verified += bool(row.get("verified"))
    job.log(f"{verified} verified")
    print(_progress(job, output.parent.parent), file=sys.stderr)


def _progress(job: Job, work: Path) -> str:
    sizes, present = job.plan.batches, {f"checked/{name}" for name in os.listdir(work / "checked")}
    done = [
        n for batch, n in sizes.items() if batch_file("checked", batch, job.plan.variant) in present
    ]
    share = sum(done) / sum(sizes.values())
    return f"coeval: {len(done)} of {len(sizes)} batches done, {share:.0%} of the input"
