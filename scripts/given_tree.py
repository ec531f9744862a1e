from coeval.pipeline.job import running
from coeval.pipeline.jobs.convert import given_tree

with running() as job:
    given_tree(job)
