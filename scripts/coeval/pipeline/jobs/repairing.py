"""The jobs of repair. They import what they need late, since numba and HiGHS are slow to load."""

from collections import Counter
from collections.abc import Iterator

from coeval.io import files
from coeval.io.newick_writer import write_ranked
from coeval.model.family import FamilyTree
from coeval.model.gene_family import Placed, drawn_trees, gather
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.digests import digest
from coeval.pipeline.given_dates import with_dates
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_work
from coeval.present.export import itol
from coeval.results import store
from coeval.results.branch_tables import for_the_page, total_counts, write_counted, write_counts
from coeval.results.records import DatingRecord, OrderRecord, RepairRecord
from coeval.results.repair_records import RepairRow, costs_of, repair_record, repair_row
from coeval.results.repair_tables import write_repairs
from coeval.results.run import Run


def order(job: Job) -> None:
    """Picks the order of speciations that all repairs fit."""
    tree, transfers = job.run_tree.binary("repair"), job.settings.transfers
    if job.settings.dates:
        tree = tree.ranked()
    elif job.settings.redraws:
        tree = job.stored("dating", DatingRecord).tree
    else:
        from coeval.analysis.repair.order import best_fitting_order

        dating, samples = job.stored("dating", DatingRecord), job.roster.samples
        weighted = ((family, 1 / (samples[family.sample_of] or 1)) for family in job.families())
        tree = best_fitting_order(dating.tree, dating.settled, weighted, transfers)
    job.log(f"{len(tree.leaf_of)} species")
    drawn_by = job.plan.variants.get("converted")
    name = digest([tree, transfers, costs_of(job.settings), job.settings.by_family, drawn_by])
    job.finish(OrderRecord(tree, f"order{name}"))


def repair(job: Job) -> None:
    """Fits each history of a batch to the run's order."""
    from coeval.analysis.repair.repairer import Repairer

    tree = store.as_object(job.params["order"], SpeciesTree)
    settings, outcomes = job.settings, Counter[str]()
    repairer = Repairer(tree, costs_of(settings))
    mend = repairer.adopt if settings.redraws else repairer.repair

    def repaired() -> Iterator[Placed]:
        with (
            store.writing(job.outputs["repaired"]) as write,
            store.writing(job.outputs["rows"]) as row,
        ):
            for family in _redrawn(job, tree) if settings.redraws else job.families():
                found = mend(family, transfers := family.transfers_under(settings.transfers))
                write(repair_record(family, found, settings.redraws))
                row(repair_row(family, found))
                outcomes[found.outcome] += 1
                yield Placed(family, found.history and found.history.completed(), transfers)

    write_counted(job.outputs["counted"], gather(repaired(), not settings.by_family), settings)
    job.log_counts(outcomes)


def _redrawn(job: Job, order: SpeciesTree) -> Iterator[FamilyTree]:
    from coeval.pipeline.jobs.reconcile import plain_families, reconciler_of

    return drawn_trees(x.family for x in map(reconciler_of(job, order).draw, plain_families(job)))


def repair_tables(job: Job) -> None:
    """Joins the batches into the files of ``repair/``."""
    run, paths, chosen = Run(job.input("run")), job.outputs, job.stored("order", OrderRecord)
    clear_work(job.plan)
    for path in job.plan.outdir.glob("*/repair*/*.order*"):
        if chosen.name not in path.name:
            path.unlink(missing_ok=True)
    repairs = store.merged(job.inputs["rows"], RepairRow)
    sums = write_repairs(run.each_row(), repairs, paths["families"], paths["changes"])
    counts = with_dates(total_counts(job.inputs["counted"], chosen.tree), job.run_tree, job.plan)
    write_counts(counts, paths["branches"], paths["transfers"], run.about.labels)
    itol.write_datasets(counts, paths, " after repair")
    files.write_text(paths["tree"], write_ranked(chosen.tree) + "\n")
    job.log_counts(sums.outcomes)
    job.finish(
        RepairRecord(
            chosen.tree,
            chosen.name,
            costs_of(job.settings),
            dict(sums.outcomes),
            sorted(sums.sizes.items()),
            dict(sums.sums),
            len(sums.changed_families),
            job.settings.redraws,
            for_the_page(counts),
        )
    )
