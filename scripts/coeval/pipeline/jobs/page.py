"""The job that makes the plots and the page."""

from functools import partial
from operator import call
from pathlib import Path

import fontTools.subset
import matplotlib.backends.backend_pdf  # each worker would load the backends anew
import matplotlib.backends.backend_svg  # noqa: F401
from msgspec.structs import replace

from coeval.io import files
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_outdated, clear_work
from coeval.pipeline.stages import STAGES
from coeval.present.draw import fonts
from coeval.present.draw.branches import draw_branches, draw_genomes
from coeval.present.draw.canvas import render, style
from coeval.present.draw.changes import draw_repairs
from coeval.present.draw.ranks import draw_ranks
from coeval.present.draw.species_tree import draw_species_tree, plot_root_stability
from coeval.present.page.gallery import Image, painters
from coeval.present.page.histories import family_histories
from coeval.present.page.html import caveats, main_folder, render_page
from coeval.present.page.plots import Plotter, placeholder, plot_suspects, plotters
from coeval.present.page.survey import Survey
from coeval.present.words.answer import main_counts
from coeval.results.frames import read_table
from coeval.results.records import (
    DatingRecord,
    GenomeRecord,
    PageRecord,
    RepairRecord,
    SpeciesRecord,
)
from coeval.results.rows import strictest
from coeval.results.run import Run


def page(job: Job) -> None:
    run = Run(job.input("run"))
    clear_work(job.plan)
    clear_outdated(job.plan)
    _embed_no_layout_tables()
    save, plots = partial(_save, run.outdir / "plots"), _species_trees(run)
    if job.settings.solves:
        summary, samples = (read_table(run.outdir / f"{x}.tsv") for x in ("summary", "samples"))
        plots |= plotters(summary, samples, strictest(run.about.counts))
    with style(), job.workers() as workers:
        pending = {name: workers.apply_async(save, (name, plot)) for name, plot in plots.items()}
        survey = Survey(run)
        if job.settings.solves:
            suspects = partial(plot_suspects, survey.suspects.table())
            pending["suspects"] = workers.apply_async(save, ("suspects", suspects))
        to_paint = painters(run, survey, job.settings.pictures)
        main, read = main_folder(job.settings), partial(family_histories, run, each=workers.imap)
        histories = {main: read(repaired=bool(main), with_trees=True)}
        if job.settings.repair_by_family and not main:
            histories["repair/"] = read(repaired=True, with_trees=False)
        pictures = [*filter(None, workers.imap(call, to_paint))]
        saved = {name: task.get() for name, task in pending.items()}
    shown = {name: image for name, (image, _) in saved.items() if image}
    off = [
        STAGES[name] for name in ("by_family", "by_gene") if not STAGES[name].is_on(job.settings)
    ]
    needs = {table: stage.switch for stage in off for table in stage.outputs.values()}
    html = render_page(run, job.settings, survey, shown, pictures, histories, needs)
    files.write_text(job.outputs["page"], html)
    job.log(f"{len(shown)} plots, {len(pictures)} pictures")
    job.finish(PageRecord(fonts.warnings({c for _, lacking in saved.values() for c in lacking})))


def _embed_no_layout_tables() -> None:
    """A PDF places each glyph itself, and subsetting these tables would take a third of its time.

    Matplotlib has no option for that. If this default of fontTools is gone, they are embedded.
    """
    getattr(fontTools.subset.Options, "_drop_tables_default", []).extend(["GPOS", "GSUB", "MATH"])


def _species_trees(run: Run) -> dict[str, Plotter]:
    """The plots of a whole species tree, which take longest and so come first."""
    labels, said = run.about.labels, caveats(run)
    notes, events = [*filter(None, said.values())], run.about.events.labelled(labels)
    of_genomes = [said["root"], *filter(None, [said["genomes"]])]
    plots: dict[str, Plotter] = {
        "branches": partial(draw_branches, events, "transfers.tsv", notes),
        "genomes": partial(draw_genomes, main_counts(run).labelled(labels), of_genomes),
    }
    if species := run.record_of(SpeciesRecord):
        plots["species_tree"] = partial(draw_species_tree, species, labels)
        plots["root_stability"] = partial(plot_root_stability, species)
    if genome := run.record_of(GenomeRecord):
        meaning = "ranks that the kept families allow"
        plots["genome"] = partial(draw_ranks, genome.tree, genome.ranks, meaning)
    if dating := run.record_of(DatingRecord):
        tree = dating.tree.labelled(labels)
        plots["dating"] = partial(draw_ranks, tree, dating.ranks, "95% interval of the rank")
    if repairs := run.record_of(RepairRecord):
        repaired = repairs.events.labelled(labels)
        plots["repair_branches"] = partial(draw_branches, repaired, "repair/transfers.tsv", notes)
        plots["repair"] = partial(draw_repairs, replace(repairs, events=repaired), events.branches)
    return plots


def _save(folder: Path, name: str, plot: Plotter) -> tuple[Image | None, set[str]]:
    """The image if the plot shows anything, and the characters that no font has."""
    figure, lacking = plot(), set[str]()
    data = {kind: render(figure or placeholder(name), kind, lacking) for kind in ("svg", "pdf")}
    for kind, content in data.items():
        files.write_bytes(folder / f"{name}.{kind}", content)
    return Image.of(figure, data["svg"]) if figure else None, lacking
