"""The job that builds the genome's tree."""

from collections.abc import Mapping
from pathlib import Path

from coeval.genome.build import build_genome, check_genome
from coeval.genome.tables import write_genome
from coeval.pipeline.job import Job
from coeval.results.run import Run


def genome(job: Job, record: Path, paths: Mapping[str, str]) -> None:
    run, transfers = Run(record), job.plan.settings.transfers
    fields = ("family", "source", "tree", "status", "given_status", "weight", "message")
    rows = {(r["source"], r["tree"]): {k: r[k] for k in fields} for r in run.each_row()}
    found = build_genome(run.families, rows, transfers)
    job.log(f"kept {found.optimum.weight:g} of {found.candidates:g} candidates")
    check_genome(found, run.families(), transfers)
    job.log("every kept family is verified on the one tree and order")
    write_genome(found, run.families(), rows, transfers, {k: Path(p) for k, p in paths.items()})
