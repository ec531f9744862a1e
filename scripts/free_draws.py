from coeval.pipeline.job import running

with running() as job:
    from coeval.pipeline.jobs.reconcile import free_draws  # in here, garbage is rarely collected

    free_draws(job)
