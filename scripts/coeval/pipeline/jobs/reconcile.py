"""The jobs that fit the model and draw histories from it."""

from collections.abc import Iterator

from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.checker.history import check_genes
from coeval.io import tsv
from coeval.model.family import Family, PassedOver
from coeval.model.plain import PlainFamily
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.job import Job
from coeval.pipeline.jobs.convert import write_batch
from coeval.reading.completeness import read_completeness
from coeval.results import store
from coeval.results.plain_records import read_plain_families
from coeval.results.reconcile_tables import RATE_COLUMNS, fit_of, fit_record, rate_rows


def fit(job: Job) -> None:
    settings, tree = job.settings, job.estimated.binary("reconcile")
    shares, how = read_completeness(settings, tree.species)
    found = fit_model(
        read_plain_families(job.inputs["plain"]), tree, shares, settings.reconcile_seed
    )
    tsv.write(job.outputs["rates"], RATE_COLUMNS, rate_rows(found))
    figures = found.rates._asdict() | {"families_fitted": found.families}
    tsv.write_figures(job.outputs["summary"], figures)
    job.log(f"{found.families} families: {found.rates}")
    lists = sorted({source for record in job.records("plain_listed") for source in record["lists"]})
    job.finish(fit_record(found) | {"lists": lists, "completeness_read": how})


def reconcile(job: Job) -> None:
    """In the place of ``convert``."""
    with store.writing(job.outputs["likelihoods"]) as write:

        def items() -> Iterator[Family | PassedOver]:
            for record in job.records("plain_listed"):
                yield from (PassedOver(**fields) for fields in record["passed_over"])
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
    """Each sample of the batch, between its plain family and that one's log likelihood."""
    record, settings = store.read_json(job.input("fit")), job.settings
    found, lists = fit_of(record), set(record["lists"])
    on = order or found.tree
    reconciler = Reconciler(found, on, settings.samples, settings.reconcile_seed, lists)
    for plain in read_plain_families(job.inputs["plain"]):
        samples, log_likelihood = reconciler.draw(plain)
        genes = sorted(zip(plain.genes, plain.species, strict=True))
        for sample in samples:
            if sample.tree:
                check_genes(sample.tree, genes)
            yield plain, sample, log_likelihood
