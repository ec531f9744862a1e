from coeval.pipeline.job import running
from coeval.pipeline.jobs.genome import genome

with running() as job:
    genome(job)
