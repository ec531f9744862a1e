"""The jobs that find the species tree. Where it is given and rooted, they need not load numba."""

from collections.abc import Iterator
from dataclasses import asdict

from coeval.analysis.species_tree.settle import RunTree
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.model.branch_names import with_branch_names
from coeval.model.plain import PlainFamily
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import settled
from coeval.pipeline.tidy import clear_outdated
from coeval.present.words.remarks import require_readable_plain
from coeval.results import codec, store
from coeval.results.plain_records import read_plain_families
from coeval.results.species_tables import COLUMNS, named_candidates


def _readable(job: Job) -> Iterator[PlainFamily]:
    return (family for family in read_plain_families(job.inputs["plain"]) if family.shape)


def shape(job: Job) -> None:
    from coeval.pipeline.species_tree import shape_and_proposal
    from coeval.results.proposal_records import proposal_record

    require_readable_plain(read_plain_families(job.inputs["plain"]), job.records("plain_listed"))
    stored = settled(job.records("plain_listed"))
    found, proposal = shape_and_proposal(
        lambda: _readable(job), stored, job.plan.species, job.settings
    )
    job.log(f"{len(proposal.tree.species)} species, {len(proposal.roots)} roots to weigh")
    record = {"splits": [split._asdict() for split in found.splits], "warnings": found.warnings}
    store.write_json(job.outputs["proposal"], record | {"proposal": proposal_record(proposal)})


def weigh(job: Job) -> None:
    from coeval.results.proposal_records import proposal_of

    scales = proposal_of(store.read_json(job.input("proposal"))["proposal"]).scales()
    with store.writing(job.outputs["weighed"]) as write:
        write({"rows": (rows := scales.weigh_all(_readable(job)))})
    job.log(f"{len(rows)} families")


def species(job: Job) -> None:
    task = job.plan.species
    if task.weighs(job.settings):
        tree, about = _estimated(job)
    else:
        require_readable_plain(
            read_plain_families(job.inputs["plain"]), job.records("plain_listed")
        )
        tree, about = (
            settled(job.records("plain_listed")),
            {name: [] for name in (*COLUMNS, "warnings")},
        )
    tree.binary("reconcile")
    assert tree.given is not None
    clear_outdated(job.plan)
    files.write_text(job.outputs["tree"], write_dated(tree.given) + "\n")
    for name, columns in COLUMNS.items():
        tsv.write(job.outputs[name], columns, about[name])
    job.log(f"{len(tree.given.species)} species")
    job.finish(about | {"task": asdict(task), "run_tree": codec.trees_record(tree)})


def _estimated(job: Job) -> tuple[RunTree, store.Record]:
    from coeval.analysis.species_tree.estimate import decide
    from coeval.results.proposal_records import proposal_of

    record, task = store.read_json(job.input("proposal")), job.plan.species
    rows = [row for batch in job.records("weighed") for row in batch["rows"]]
    found = decide(proposal_of(record["proposal"]), rows, job.settings.reconcile_seed)
    about = {"splits": record["splits"], "warnings": record["warnings"], "roots": found.roots}
    about |= {"candidates": named_candidates(found.candidates, task.infers), "families": len(rows)}
    if not task.seeks_root:
        return settled(job.records("plain_listed")), about
    return RunTree(found.tree, with_branch_names(found.tree)), about
