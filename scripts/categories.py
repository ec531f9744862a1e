from coeval.pipeline.job import running
from coeval.pipeline.jobs.tables import categories

with running() as job:
    categories(job)
