from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import convert

with running() as job:
    convert(job)
