from coeval.pipeline.job import running
from coeval.pipeline.jobs.tables import by_gene

with running() as job:
    by_gene(job)
