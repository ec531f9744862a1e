from coeval.pipeline.job import running
from coeval.pipeline.jobs.tables import likelihoods

with running() as job:
    likelihoods(job)
