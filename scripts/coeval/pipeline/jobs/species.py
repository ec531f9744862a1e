"""The jobs that find the species tree. Where it is given and rooted, they need not load numba."""

from collections.abc import Iterator
from dataclasses import replace

from coeval.analysis.species_tree.findings import Estimate, run_tree_of
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.model.plain import PlainFamily
from coeval.pipeline.given_dates import TASK, mean_of
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import reading_batch, yield_and_list
from coeval.pipeline.ownership import clear_outdated
from coeval.reading.plain.families import PlainConverter
from coeval.results import store
from coeval.results.codec import read_plain_families
from coeval.results.records import SpeciesRecord
from coeval.results.roster import IN_ROW_ORDER
from coeval.results.species_tables import COLUMNS, species_tables


def unroot(job: Job) -> None:
    """Read a batch as plain trees. They are stored without species trees, since a run has one."""
    settings = replace(job.plan.species.for_reading(job.settings), reconcile=True)
    with reading_batch(job, as_plain=True) as (pieces, maps):
        converter = PlainConverter(settings, maps, mean_of(job.plan.task(TASK)))
        found = yield_and_list(job, converter.read_all(pieces))
        families = [replace(family, species_tree=None, named_tree=None) for family in found]
    store.write_all(job.outputs["plain"], sorted(families, key=IN_ROW_ORDER))


def _readable(job: Job) -> Iterator[PlainFamily]:
    return (family for family in read_plain_families(job.inputs["plain"]) if family.shape)


def shape(job: Job) -> None:
    """Infers the unrooted species tree if need be, and proposes roots for it."""
    from coeval.pipeline.species_tree import proposal_for

    proposal = proposal_for(lambda: _readable(job), job.run_tree, job.plan.species, job.settings)
    job.log(f"{len(proposal.shape.tree.species)} species, {len(proposal.roots)} roots to weigh")
    store.write_json(job.outputs["proposal"], proposal)


def weigh(job: Job) -> None:
    """Stores the log likelihood of each family of a batch on each proposed tree."""
    from coeval.analysis.species_tree.estimate import Proposal

    rows = job.stored("proposal", Proposal).hypotheses().of_families(_readable(job))
    store.write_all(job.outputs["weighed"], rows)
    job.log(f"{len(rows)} families")


def species(job: Job) -> None:
    """Decides on the rooted tree, and writes the files of ``species/``."""
    task = job.plan.species
    estimate = _estimate(job) if task.weighs(job.settings) else None
    tree = run_tree_of(estimate, job.run_tree, task)
    tree.binary("reconcile")
    assert tree.given is not None
    clear_outdated(job.plan)
    files.write_text(job.outputs["tree"], write_dated(tree.given) + "\n")
    for name, rows in species_tables(estimate).items():
        tsv.write_cells(job.outputs[name], COLUMNS[name], rows)
    job.log(f"{len(tree.given.species)} species")
    job.finish(SpeciesRecord(tree, estimate.warnings if estimate else [], task, estimate))


def _estimate(job: Job) -> Estimate:
    from coeval.analysis.species_tree.estimate import Proposal, decide

    rows = [row for path in job.inputs["weighed"] for row in store.each(path, list[float])]
    return decide(job.stored("proposal", Proposal), rows, job.settings.reconcile_seed)
