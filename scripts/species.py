from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import species

with running() as job:
    species(job)
