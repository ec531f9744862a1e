"""The jobs that fit the model and draw histories from it."""

from collections.abc import Iterator

from coeval.analysis.reconcile.fit import Fit, fit_model
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.io import tsv
from coeval.model.family import Family, PassedOver
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import write_batch
from coeval.reading.completeness import read_completeness
from coeval.results import store
from coeval.results.codec import read_plain_families
from coeval.results.reconcile_tables import RATE_COLUMNS, rate_rows


def fit(job: Job) -> None:
    """Fits the model on a random subset of the families."""
    settings, tree = job.settings, job.estimated_tree.binary("reconcile")
    completeness = read_completeness(settings, tree.species)
    found = fit_model(
        read_plain_families(job.inputs["plain"]), tree, completeness.shares, settings.reconcile_seed
    )
    tsv.write(job.outputs["rates"], RATE_COLUMNS, rate_rows(found))
    figures = found.rates._asdict() | {"families_fitted": found.families}
    tsv.write_figures(job.outputs["summary"], figures)
    job.log(f"{found.families} families: {found.rates}")
    job.finish(vars(found) | {"completeness_read": completeness.how_read})


def reconcile(job: Job) -> None:
    """Draws the histories of a batch, and stores them as ``convert`` would."""
    with store.writing(job.outputs["likelihoods"]) as write:

        def items() -> Iterator[Family | PassedOver]:
            yield from (item for listing in job.listings for item in listing.passed_over)
            for plain, sample, log_likelihood in drawn(job):
                if (sample.position - 1) % job.settings.samples == 0:
                    row = {"source": plain.source, "tree": sample.position, "trees": plain.trees}
                    row |= {"unit": sample.naming.unit, "genes": len(plain.genes) or None}
                    write(row | {"log_likelihood": log_likelihood})
                yield sample

        write_batch(job, items())


def drawn(
    job: Job, order: SpeciesTree | None = None
) -> Iterator[tuple[PlainFamily, Family, float | None]]:
    """Yields each plain family of the batch with each of its draws and its log likelihood."""
    record, settings = store.read_json(job.input("fit")), job.settings
    found = store.as_object(record, Fit)
    on = order or found.tree
    reconciler = Reconciler(found, on, settings.samples, settings.reconcile_seed)
    for plain in read_plain_families(job.inputs["plain"]):
        samples, log_likelihood = reconciler.draw(plain)
        yield from ((plain, sample, log_likelihood) for sample in samples)
