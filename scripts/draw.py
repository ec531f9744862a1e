from coeval.pipeline.job import running

with running() as job:
    from coeval.pipeline.jobs.reconcile import draw  # in here, garbage is rarely collected

    draw(job)
