from coeval.pipeline.job import running
from coeval.pipeline.jobs.repairing import repair

with running() as job:
    repair(job)
