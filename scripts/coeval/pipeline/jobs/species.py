"""The jobs that find the species tree. Where it is given and rooted, they need not load numba."""

from collections.abc import Iterator
from dataclasses import replace

from coeval.analysis.species_tree.settle import RunTree
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.model.branch_names import with_branch_names
from coeval.model.plain import PlainFamily
from coeval.pipeline.given_dates import TASK, mean_of
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import reading_batch, yield_and_list
from coeval.pipeline.ownership import clear_outdated
from coeval.reading.plain.families import PlainConverter
from coeval.results import store
from coeval.results.codec import read_plain_families
from coeval.results.roster import IN_ROW_ORDER
from coeval.results.species_tables import COLUMNS, named_candidates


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
    from coeval.pipeline.species_tree import shape_and_proposal

    found, proposal = shape_and_proposal(
        lambda: _readable(job), job.run_tree, job.plan.species, job.settings
    )
    job.log(f"{len(proposal.tree.species)} species, {len(proposal.roots)} roots to weigh")
    record = {"splits": [split._asdict() for split in found.splits], "warnings": found.warnings}
    store.write_json(job.outputs["proposal"], record | vars(proposal))


def weigh(job: Job) -> None:
    """Stores the log likelihood of each family of a batch on each proposed tree."""
    from coeval.analysis.species_tree.estimate import Proposal

    rows = job.stored("proposal", Proposal).hypotheses().of_families(_readable(job))
    store.write_all(job.outputs["weighed"], [{"rows": rows}])
    job.log(f"{len(rows)} families")


def species(job: Job) -> None:
    """Decides on the rooted tree, and writes the files of ``species/``."""
    task = job.plan.species
    if task.weighs(job.settings):
        tree, about = _estimated(job)
    else:
        tree, about = job.run_tree, {name: [] for name in (*COLUMNS, "warnings")}
    tree.binary("reconcile")
    assert tree.given is not None
    clear_outdated(job.plan)
    files.write_text(job.outputs["tree"], write_dated(tree.given) + "\n")
    for name, columns in COLUMNS.items():
        tsv.write(job.outputs[name], columns, about[name])
    job.log(f"{len(tree.given.species)} species")
    job.finish(about | {"task": task, "run_tree": tree})


def _estimated(job: Job) -> tuple[RunTree, store.Record]:
    from coeval.analysis.species_tree.estimate import Proposal, decide

    record, task = store.read_json(job.input("proposal")), job.plan.species
    rows = [row for batch in job.records("weighed") for row in batch["rows"]]
    found = decide(store.as_object(record, Proposal), rows, job.settings.reconcile_seed)
    about = {"splits": record["splits"], "warnings": record["warnings"], "roots": found.roots}
    about |= {"candidates": named_candidates(found.candidates, task.infers), "families": len(rows)}
    if not task.seeks_root:
        return job.run_tree, about
    return RunTree(found.tree, with_branch_names(found.tree)), about
