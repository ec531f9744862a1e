from coeval.pipeline.job import running
from coeval.pipeline.jobs.dating import dating

with running() as job:
    dating(job)
