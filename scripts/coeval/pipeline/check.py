"""The job that checks a batch, and makes its rows."""

import sys
from pathlib import Path

from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.rows import checked_row


def check(job: Job, solved: Path, output: Path) -> None:
    verified = 0
    with store.writing(output) as write:
        for record in store.reading(solved):
            row = record if "passed_over" in record else checked_row(codec.result_of(record))
            write(row)
            verified += bool(row.get("verified"))
    job.log(f"{verified} verified")
    print(_progress(job, output.parent), file=sys.stderr)


def _progress(job: Job, folder: Path) -> str:
    sizes, names = job.plan.batches, {path.name for path in folder.iterdir()}
    done = [
        size for batch, size in sizes.items() if f"{batch}.{job.plan.variant}.jsonl.gz" in names
    ]
    share = sum(done) / sum(sizes.values())
    return f"coeval: {len(done)} of {len(sizes)} batches done, {share:.0%} of the input"
