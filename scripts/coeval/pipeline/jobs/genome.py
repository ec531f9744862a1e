"""The job that builds the genome's tree."""

from msgspec.structs import replace

from coeval.analysis.genome.build import build_genome, check_genome
from coeval.model.verdict import Status
from coeval.pipeline.job import Job
from coeval.results.genome_tables import write_genome
from coeval.results.run import Run


def genome(job: Job) -> None:
    run, transfers = Run(job.input("run")), job.settings.transfers
    rows = {
        (x.source, x.tree): replace(x, newick=None, least_resolved=None, given_newick=None)
        for x in run.each_row()
    }
    feasible = {
        key: row.weight
        for key, row in rows.items()
        if row.status == (row.given_status or Status.FEASIBLE) == Status.FEASIBLE
    }
    found = build_genome(job.families, job.run_tree, feasible, transfers)
    job.log(f"kept {found.optimum.weight:g} of {found.candidates:g} candidates")
    check_genome(found, job.families(), transfers)
    job.log("every kept family is verified on the one tree and order")
    job.finish(write_genome(found, job.families(), rows, transfers, job.outputs))
