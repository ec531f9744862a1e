from coeval.pipeline.job import running
from coeval.pipeline.jobs.repairing import order

with running() as job:
    order(job)
