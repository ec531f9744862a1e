from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import split

with running() as job:
    split(job)
