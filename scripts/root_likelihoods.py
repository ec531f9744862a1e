from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import root_likelihoods

with running() as job:
    root_likelihoods(job)
