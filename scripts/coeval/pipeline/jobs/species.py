"""The jobs that find the species tree. They load numba only where they need it."""

from collections.abc import Iterator

from coeval.analysis.species_tree.findings import Estimate, FamilyLikelihoods, run_tree_of
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_outdated
from coeval.present.words.species_tree import root_reason
from coeval.results import store
from coeval.results.codec import read_plain_families
from coeval.results.records import SpeciesRecord
from coeval.results.species_tables import consel_matrix, species_tables


def _readable(job: Job) -> Iterator[PlainFamily]:
    return (family for family in read_plain_families(job.inputs["plain"]) if family.shape)


def topology(job: Job) -> None:
    """Infers the unrooted species tree if need be, and shortlists roots for it."""
    from coeval.pipeline.species_tree import proposal_for

    proposal = proposal_for(lambda: _readable(job), job.run_tree, job.plan.species, job.settings)
    job.log(f"{len(proposal.topology.tree.species)} species, {len(proposal.roots)} roots to try")
    store.write_json(job.outputs["proposal"], proposal)


def root_likelihoods(job: Job) -> None:
    """Stores the log likelihood of each family of a batch on each proposed tree."""
    from coeval.analysis.species_tree.estimate import Proposal

    rows = [*job.stored("proposal", Proposal).hypotheses().of_families(_readable(job))]
    store.write_all(job.outputs["likelihoods"], rows)
    job.log(f"{len(rows)} families")


def species(job: Job) -> None:
    """Decides on the rooted tree, and writes the files of ``species/``."""
    task, outputs = job.plan.species, job.outputs
    families = sorted(
        row for path in job.inputs["likelihoods"] for row in store.each(path, FamilyLikelihoods)
    )
    estimate = _estimate(job, families) if task.compares_trees(job.settings) else None
    tree = run_tree_of(estimate, job.run_tree, task)
    named = tree.binary("reconcile")
    assert tree.given is not None
    found = estimate or Estimate(tree.given, phylogram=_phylogram(job, named))
    clear_outdated(job.plan)
    files.write_text(outputs["tree"], write_dated(tree.given) + "\n")
    files.write_text(outputs["phylogram"], f"{write_dated(x)}\n" if (x := found.phylogram) else "")
    for name, table in species_tables(found, families, job.roster, root_reason(found)).items():
        tsv.write_cells(outputs[name], *table)
    files.write_text(outputs["consel_roots"], consel_matrix(families, found.root_columns))
    files.write_text(outputs["consel_candidates"], consel_matrix(families, found.candidate_columns))
    job.log(f"{len(tree.given.species)} species; the root is {found.root_status}")
    job.finish(SpeciesRecord(tree, found.warnings, task, estimate))


def _estimate(job: Job, families: list[FamilyLikelihoods]) -> Estimate:
    from coeval.analysis.species_tree.estimate import Proposal, decide

    return decide(
        job.stored("proposal", Proposal),
        families,
        lambda: _readable(job),
        job.settings.reconcile_seed,
    )


def _phylogram(job: Job, tree: SpeciesTree) -> SpeciesTree | None:
    """Branch lengths for a given tree."""
    if not any(listing.inventory.with_lengths for listing in job.listings):
        return None
    from coeval.analysis.species_tree.clock import fit_clock

    clock = fit_clock(_readable(job), tree.undated())
    return clock.phylogram(tree) if clock else None
