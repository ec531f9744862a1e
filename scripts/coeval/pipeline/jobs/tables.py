"""The jobs that only join what the batches hold into a table with a row or more a family."""

from math import fsum

from coeval.io import tsv
from coeval.pipeline.job import Job
from coeval.results import store
from coeval.results.by_family import write_by_family

LIKELIHOOD_COLUMNS = ["family", "source", "genes", "trees", "log_likelihood"]


def likelihoods(job: Job) -> None:
    rows: list[store.Record] = [
        row | {"family": job.roster.name_in(row["unit"] or row["source"], 0, sampled=True)}
        for row in store.merged(job.inputs["likelihoods"])
    ]
    tsv.write(job.outputs["families"], LIKELIHOOD_COLUMNS, rows)
    found = [row["log_likelihood"] for row in rows if row["log_likelihood"] is not None]
    job.log(f"{len(found)} families")
    trees = sum(row["trees"] or 0 for row in rows)
    job.finish({"families": len(found), "trees": trees, "log_likelihood": fsum(found)})


def by_family(job: Job) -> None:
    tree = None if job.run_tree.problem else job.run_tree.named
    families = write_by_family(job.inputs["counted"], tree, job.roster, job.outputs)
    job.log(f"{families} families")
    job.finish({"families": families})
