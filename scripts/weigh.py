from coeval.pipeline.job import running
from coeval.pipeline.jobs.species import weigh

with running() as job:
    weigh(job)
