from coeval.pipeline.job import running
from coeval.pipeline.jobs.verdicts import solve

with running() as job:
    solve(job)
