from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import inventory

with running() as job:
    inventory(job)
