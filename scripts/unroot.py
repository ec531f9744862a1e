from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import unroot

with running() as job:
    unroot(job)
