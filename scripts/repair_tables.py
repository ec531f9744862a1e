from coeval.pipeline.job import running
from coeval.pipeline.jobs.repairing import repair_tables

with running() as job:
    repair_tables(job)
