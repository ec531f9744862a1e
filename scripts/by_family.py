from coeval.pipeline.job import running
from coeval.pipeline.jobs.tables import by_family

with running() as job:
    by_family(job)
