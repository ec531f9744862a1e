from coeval.pipeline.job import running
from coeval.pipeline.jobs.paper import paper

with running() as job:
    paper(job)
