from coeval.pipeline.job import running
from coeval.pipeline.jobs.reconcile import draw

with running() as job:
    draw(job)
