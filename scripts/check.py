from coeval.pipeline.job import running
from coeval.pipeline.jobs.verdicts import check

with running() as job:
    check(job)
