from coeval.pipeline.job import running
from coeval.pipeline.jobs.reconcile import fit

with running() as job:
    fit(job)
