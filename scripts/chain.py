from coeval.pipeline.job import running
from coeval.pipeline.jobs.dating import chain

with running() as job:
    chain(job)
