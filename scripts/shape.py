from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import shape

with running() as job:
    shape(job)
