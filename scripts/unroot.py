from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import unroot

with running() as job:
    unroot(job)
