from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import settle_tree

with running() as job:
    settle_tree(job)
