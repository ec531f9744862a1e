from coeval.pipeline.job import running
from coeval.pipeline.jobs.reconcile import free_draws

with running() as job:
    free_draws(job)
