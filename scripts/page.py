from coeval.pipeline.job import running

with running() as job:
    from coeval.pipeline.jobs.page import page  # in here, garbage is rarely collected
    from coeval.pipeline.jobs.paper import paper

    page(job)
    paper(job)
