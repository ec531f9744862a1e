from coeval.pipeline.job import running

with running() as job:
    from coeval.pipeline.jobs.reconcile import fit  # in here, garbage is rarely collected

    fit(job)
