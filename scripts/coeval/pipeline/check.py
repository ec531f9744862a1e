"""The job that checks a batch, and makes its rows."""

import os
import sys
from pathlib import Path

from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.rows import checked_row
from coeval.results.run import batch_file


def check(job: Job, solved: Path, output: Path) -> None:
    verified = 0
    with store.writing(output) as write:
        for item in codec.read_records(solved):
            if isinstance(item, PassedOver):
                write({"passed_over": vars(item)})
                continue
            row = checked_row(codec.result_of(*item))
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
