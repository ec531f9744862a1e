from coeval.pipeline.job import running
from coeval.pipeline.jobs.dating import evidence

with running() as job:
    evidence(job)
