from coeval.pipeline.job import running
from coeval.pipeline.jobs.dating import sight

with running() as job:
    sight(job)
