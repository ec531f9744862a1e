"""The jobs of repair. They import what they need late, since numba and HiGHS are slow to load."""

from collections import Counter
from collections.abc import Iterator

from coeval.analysis.branches import by_branch, events_of, waits_of
from coeval.analysis.tally import Tallies, on_one_tree
from coeval.errors import InputError
from coeval.io import files
from coeval.io.newick_writer import write_ranked
from coeval.model.family import Family
from coeval.model.species_tree import SpeciesTree
from coeval.pipeline.digests import digest
from coeval.pipeline.given_dates import with_dates
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_work
from coeval.present.export import itol
from coeval.results import store
from coeval.results.branch_tables import counts_record, read_tallies, write_counts, write_tallies
from coeval.results.repair_records import costs_of, repair_record, repair_row
from coeval.results.repair_tables import write_repairs
from coeval.results.run import Run


def order(job: Job) -> None:
    """Picks the order of speciations. Its ``name`` is a digest of all that repairs depend on."""
    tree, transfers = job.run_tree.binary("repair"), job.settings.transfers
    if job.settings.dates:
        tree = tree.ranked()
    elif job.settings.redraws:
        tree = tree.ranked(SpeciesTree(**store.read_json(job.input("dating"))["tree"]).speciations)
    else:
        from coeval.analysis.repair.order import best_fitting_order

        dating, samples = store.read_json(job.input("dating")), job.roster.samples
        weighted = ((family, 1 / (samples[family.sample_of] or 1)) for family in job.families())
        tree = best_fitting_order(
            SpeciesTree(**dating["tree"]), dating["settled"], weighted, transfers
        )
    job.log(f"{len(tree.leaf_of)} species")
    drawn_by = job.plan.variants.get("converted")
    name = digest([tree, transfers, costs_of(job.settings), job.settings.by_family, drawn_by])
    job.finish({"tree": tree, "name": f"order{name}"})


def repair(job: Job) -> None:
    """Fits each history of a batch to the run's order."""
    from coeval.analysis.repair.repairer import Repairer

    # It is no input of the rule, or every batch would be repaired again whenever it is remade.
    chosen = store.read_json(job.plan.outdir / job.plan.record("order"))
    if chosen["name"] != job.wildcards["order"]:
        raise InputError("another command changed the order during the run; run this one again")
    on, settings = SpeciesTree(**chosen["tree"]), job.settings
    repairer, tallies = Repairer(on, costs_of(settings)), Tallies(settings.by_family)
    mend, outcomes = repairer.adopt if settings.redraws else repairer.repair, Counter[str]()
    with store.writing(job.outputs["repaired"]) as write, store.writing(job.outputs["rows"]) as row:
        for family in _redrawn(job, on) if settings.redraws else job.families():
            found = mend(family, transfers := family.transfers_under(settings.transfers))
            write(repair_record(family, found, settings.redraws))
            row(repair_row(family, found))
            outcomes[found.outcome] += 1
            if found.history:
                waits = waits_of(found.history, transfers) if settings.dates else []
                tallies.add(on, family, events_of(found.history) + waits)
    write_tallies(job.outputs["counted"], tallies)
    job.log_counts(outcomes)


def _redrawn(job: Job, order: SpeciesTree) -> Iterator[Family]:
    from coeval.pipeline.jobs.reconcile import drawn

    return (sample for _, sample, _ in drawn(job, order))


def repair_tables(job: Job) -> None:
    """Joins the batches into the files of ``repair/``."""
    run, paths, chosen = Run(job.input("run")), job.outputs, store.read_json(job.input("order"))
    clear_work(job.plan)
    for path in job.plan.outdir.glob("*/repair*/*.order*"):
        if chosen["name"] not in path.name:
            path.unlink(missing_ok=True)
    repairs = store.merged(job.inputs["rows"])
    about = write_repairs(run.each_row(), repairs, paths["families"], paths["changes"])
    on, samples = SpeciesTree(**chosen["tree"]), run.roster.samples
    counts = by_branch(on, on_one_tree(read_tallies(job.inputs["counted"]), on), samples)
    counts = with_dates(counts, job.run_tree, job.plan)
    write_counts(counts, paths["branches"], paths["transfers"])
    itol.write_datasets(counts, paths, " after repair")
    files.write_text(paths["tree"], write_ranked(on) + "\n")
    job.log_counts(about["outcomes"])
    about |= {
        "order": chosen["tree"],
        "stamp": chosen["name"],
        "redrawn": job.settings.redraws,
        "costs": costs_of(job.settings),
    }
    job.finish(about | counts_record(counts))
