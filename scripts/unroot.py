from coeval.pipeline.job import running
from coeval.pipeline.jobs.unroot import unroot

with running() as job:
    unroot(job)
