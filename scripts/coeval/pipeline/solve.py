"""The job that solves a batch."""

from collections import Counter
from pathlib import Path

from coeval.model.family import PassedOver
from coeval.pipeline.job import Job, count_trees
from coeval.results import codec, store
from coeval.results.analysis import analyse
from coeval.results.engine import engine_for


def solve(job: Job, converted: Path, listed: Path, output: Path) -> None:
    statuses, engine = Counter[str](), engine_for(count_trees(listed))
    with store.writing(output) as write:
        write_family = codec.family_writer(write)
        for item in codec.read_families(converted):
            if isinstance(item, PassedOver):
                write({"passed_over": vars(item)})
                continue
            result = analyse(item, job.plan.settings, engine)
            write_family(item, codec.result_record(result, compact=True))
            statuses[result.alone.status] += 1
    job.tally(statuses)
