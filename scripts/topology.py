from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import topology

with running() as job:
    topology(job)
