from coeval.pipeline.job import running

with running() as job:
    from coeval.pipeline.jobs.aggregate import aggregate  # in here, garbage is rarely collected

    aggregate(job)
