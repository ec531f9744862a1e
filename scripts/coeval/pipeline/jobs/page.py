"""The job that makes the plots and the page."""

import multiprocessing
import sys
from functools import partial
from multiprocessing.pool import Pool, ThreadPool
from pathlib import Path

from coeval.io import files
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_outdated, clear_work
from coeval.present.draw import fonts
from coeval.present.draw.branches import draw_branches
from coeval.present.draw.canvas import render, style
from coeval.present.draw.changes import draw_repairs
from coeval.present.draw.ranks import draw_ranks
from coeval.present.draw.species_tree import draw_species_tree
from coeval.present.page.families import numbers_of
from coeval.present.page.gallery import Image, choose, picture
from coeval.present.page.html import render_page
from coeval.present.page.plots import Plotter, placeholder, plot_suspects, plotters
from coeval.present.page.survey import Survey
from coeval.results.frames import read_table
from coeval.results.rows import strictest
from coeval.results.run import Run
from coeval.results.store import Record


def page(job: Job) -> None:
    run = Run(job.input("run"))
    clear_work(job.plan)
    clear_outdated(job.plan)
    summary, samples = (read_table(run.outdir / f"{name}.tsv") for name in ("summary", "samples"))
    save = partial(_save, run.outdir / "plots")
    with style(), _pool(job.threads) as pool:
        plots = _species_trees(run) | plotters(summary, samples, strictest(run.about["counts"]))
        pending = {name: pool.apply_async(save, (name, plot)) for name, plot in plots.items()}
        survey = Survey(run)
        suspects = partial(plot_suspects, survey.suspects.table())
        pending["suspects"] = pool.apply_async(save, ("suspects", suspects))
        chosen = [_titled(row, survey) for row in choose(survey.candidates, job.settings.pictures)]
        results = {id(row): result for row, result in run.results(chosen)}
        drawn = pool.starmap(picture, [(row, results[id(row)]) for row in chosen], 1)
        saved = {name: task.get() for name, task in pending.items()}
    shown = {name: image for name, (image, _) in saved.items() if image}
    pictures = [*filter(None, drawn)]
    files.write_text(job.outputs["page"], render_page(run, job.settings, survey, shown, pictures))
    job.log(f"{len(shown)} plots, {len(pictures)} pictures")
    job.finish({"warnings": fonts.warnings({c for _, lacking in saved.values() for c in lacking})})


def _titled(row: Record, survey: Survey) -> Record:
    numbers = numbers_of(survey.families[name := row["family"]])
    return row | {"title": f"{name}, sample {numbers[row['index']]}" if numbers else name}


def _pool(cores: int) -> Pool:
    """Workers that draw. Only a forked one has Matplotlib loaded, and only Linux forks safely."""
    try:
        if cores > 1 and sys.platform == "linux":
            return multiprocessing.get_context("fork").Pool(cores)
    except OSError:  # there is no shared memory
        pass
    return ThreadPool(1)


def _species_trees(run: Run) -> dict[str, Plotter]:
    """The plots of a whole species tree, which take longest and so come first."""
    plots: dict[str, Plotter] = {"branches": partial(draw_branches, run.about)}
    if species := run.record_of("species"):
        plots["species_tree"] = partial(draw_species_tree, species)
    if genome := run.record_of("genome"):
        plots["genome"] = partial(draw_ranks, genome, "ranks that the kept families allow")
    if dating := run.record_of("dating"):
        plots["dating"] = partial(draw_ranks, dating, "95% interval of the rank")
    if repairs := run.record_of("repair"):
        plots["repair_branches"] = partial(draw_branches, repairs)
        plots["repair"] = partial(draw_repairs, repairs, run.about["branches"])
    return plots


def _save(folder: Path, name: str, plot: Plotter) -> tuple[Image | None, set[str]]:
    """The image if the plot shows anything, and the characters that no font has."""
    figure, lacking = plot(), set[str]()
    data = {kind: render(figure or placeholder(name), kind, lacking) for kind in ("svg", "pdf")}
    for kind, content in data.items():
        files.write_bytes(folder / f"{name}.{kind}", content)
    return Image.of(figure, data["svg"]) if figure else None, lacking
