"""The jobs that fit the model and draw histories from it."""

import heapq
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from coeval.analysis.dating.evidence import count_transfers
from coeval.analysis.reconcile.fit import Fit, fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.io import tsv
from coeval.model.family import FamilyTree
from coeval.model.gene_family import GeneFamily
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.job import Job
from coeval.results import codec, store
from coeval.results.branch_tables import write_counted
from coeval.results.drawn_rows import DrawnRows
from coeval.results.reconcile_tables import LikelihoodRow, RateRow, rate_rows
from coeval.results.records import DatingRecord
from coeval.results.roster import IN_ROW_ORDER, Entry, Listing


def fit(job: Job) -> None:
    """Fits the model on a random subset of the families."""
    settings, tree = job.settings, job.estimated_tree.binary("reconcile")
    assumed, how_read = Assumptions(transfers=settings.models_transfers), ""
    if settings.completeness:
        from coeval.reading.completeness import completeness_for  # it loads every reader

        completeness = completeness_for(settings, tree.species, lambda: plain_families(job))
        assumed, how_read = (
            assumed._replace(completeness=completeness.shares),
            completeness.how_read,
        )
    found = fit_model(plain_families(job), tree, assumed, settings.reconcile_seed)
    tsv.write(job.outputs["rates"], RateRow._fields, rate_rows(found))
    figures = found.rates._asdict() | {"families_fitted": found.families}
    tsv.write_figures(job.outputs["summary"], figures)
    job.log(f"{found.families} families: {found.rates}")
    job.finish(store.as_record(found) | {"completeness_read": how_read})


def plain_families(job: Job) -> Iterator[PlainFamily]:
    """The families of the job's trees. A batch also takes its share of those without a tree."""
    trees, treeless = (codec.read_plain_families(job.inputs[x]) for x in ("plain", "treeless"))
    if "batch" not in job.wildcards:
        return chain(trees, treeless)
    batches = [*job.plan.batches]
    own = (
        family
        for family in treeless
        if batches[(family.shared_seed or family.position) % len(batches)] == job.wildcards["batch"]
    )
    return heapq.merge(trees, own, key=IN_ROW_ORDER)


def reconciler_of(job: Job, order: SpeciesTree | None = None) -> Reconciler:
    """A reconciler on the fitted tree, or on ``order``, a copy of it with its own ranks."""
    found, settings = job.stored("fit", Fit), job.settings
    return Reconciler(found, order or found.tree, settings.samples, settings.reconcile_seed)


def reconcile(job: Job) -> None:
    """Draws the histories of a batch, for the solver to judge."""
    job.log(f"{sum(1 for _ in _stored(job, reconciler_of(job)))} families")


def free_draws(job: Job) -> None:
    """Draws histories on the undated tree, and keeps only their transfer counts, for dating."""
    reconciler = reconciler_of(job, job.stored("fit", Fit).tree.undated())
    store.write_all(
        job.outputs["transfer_counts"],
        found := count_transfers(reconciler.for_dating(plain_families(job))),
    )
    job.log(f"{sum(counts.trees for counts in found)} histories")


def draw(job: Job) -> None:
    """Draws the histories of a batch in the run's order, and makes their rows and counts."""
    order = job.stored("dating", DatingRecord).tree if job.inputs["dating"] else None
    reconciler = reconciler_of(job, order)
    rows = DrawnRows(reconciler.on, job.settings)

    def families() -> Iterator[GeneFamily]:
        with store.writing(job.outputs["checked"]) as write:
            for family in _stored(job, reconciler):
                write(rows.of(family))
                if isinstance(family, GeneFamily):
                    yield family

    write_counted(job.outputs["counted"], families(), job.settings)
    job.log("every history is verified")


def _stored(job: Job, reconciler: Reconciler) -> Iterator[GeneFamily | FamilyTree]:
    """Yields each family of the batch once it is drawn and stored, and then lists them all."""
    entries = Counter[Entry]()
    with (
        codec.writing(job.outputs["families"]) as write,
        store.writing(job.outputs["likelihoods"]) as note,
    ):
        for plain, family, log_likelihood in map(reconciler.draw, plain_families(job)):
            if isinstance(family, GeneFamily):
                write(family, codec.drawn_record(family))
                entries[Entry.of_family(family)] += family.samples
            else:
                write(family, codec.family_record(family))
                entries[Entry.of_family(family)] += 1
                job.log(f"unreadable: {family.note}")
            genes, unit = len(plain.genes) or None, family.naming.unit
            note(
                LikelihoodRow(
                    plain.source,
                    family.position,
                    unit,
                    genes,
                    plain.trees,
                    log_likelihood,
                    drawn_from=_drawn_from(plain),
                )
            )
            yield family
    passed = [item for listing in job.listings for item in listing.passed_over]
    store.write_all(job.outputs["listed"], [Listing([*entries.items()], passed)])


def _drawn_from(family: PlainFamily) -> str:
    if not family.was_read:
        return ""
    return "genes" if family.genes_only else "tree" if family.tree else "sample"
