"""The jobs that only join what the batches hold into a table with a row or more a family."""

from math import fsum

from coeval.io import tsv
from coeval.pipeline.job import Job
from coeval.results import store
from coeval.results.by_family import write_by_family
from coeval.results.reconcile_tables import LIKELIHOOD_COLUMNS, LikelihoodRow
from coeval.results.records import ReconcileRecord


def likelihoods(job: Job) -> None:
    rows = [*store.merged(job.inputs["likelihoods"], LikelihoodRow)]
    for row in rows:
        row.family = job.roster.name_by_key((row.unit or row.source, 0))
    tsv.write(job.outputs["families"], LIKELIHOOD_COLUMNS, rows)
    found = [row.log_likelihood for row in rows if row.log_likelihood is not None]
    job.log(f"{len(found)} families")
    trees, without_tree = (
        sum(row.trees for row in rows),
        sum(row.drawn_from == "genes" for row in rows),
    )
    fewest_genes = min((row.genes for row in rows if row.genes), default=0)
    job.finish(ReconcileRecord(len(found), trees, fsum(found), without_tree, fewest_genes))


def by_family(job: Job) -> None:
    tree = None if job.run_tree.problem else job.run_tree.named
    job.log(f"{write_by_family(job.inputs['counted'], tree, job.roster, job.outputs)} families")
    job.finish()
