from coeval.pipeline.job import running
from coeval.pipeline.jobs.reconcile import reconcile

with running() as job:
    reconcile(job)
