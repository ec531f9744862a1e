"""The job that reads a batch as plain gene trees."""

from collections import Counter
from dataclasses import replace
from operator import itemgetter

from coeval.analysis.species_tree.settle import SeenTrees
from coeval.model.family import PassedOver
from coeval.pipeline.given_dates import TASK, mean_of
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import reading_batch
from coeval.reading.plain.families import PlainConverter
from coeval.results import codec, store
from coeval.results.plain_records import plain_record


def unroot(job: Job) -> None:
    """``plain_listed`` has what the jobs for the whole run need to know of the batch."""
    records, passed, seen = [], [], SeenTrees()
    settings = replace(job.plan.species.for_reading(job.settings), reconcile=True)
    with reading_batch(job, as_plain=True) as (cuttings, maps):
        for item in PlainConverter(settings, maps, mean_of(job.plan.task(TASK))).read(cuttings):
            if isinstance(item, PassedOver):
                passed.append(vars(item))
            else:
                records.append(plain_record(item))
                seen.add(item)
    with store.writing(job.outputs["plain"]) as write:
        for record in sorted(records, key=itemgetter("source", "position")):
            write(record)
    with store.writing(job.outputs["plain_listed"]) as write:
        write(
            {
                "passed_over": passed,
                "species_trees": [*map(codec.trees_record, seen)],
                "lists": sorted({record["source"] for record in records if record["position"] > 1}),
            }
        )
    job.log_counts(Counter(record["format"] or "unreadable" for record in records))
