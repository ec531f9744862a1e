from coeval.pipeline.job import running
from coeval.pipeline.jobs.dating import count_transfers

with running() as job:
    count_transfers(job)
