"""The job that makes the plots and the page."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from coeval.branches.counts import Counts, load_counts
from coeval.draw import fonts
from coeval.draw.branches import draw_branches
from coeval.draw.canvas import render, style
from coeval.draw.genome import draw_dating, draw_genome
from coeval.draw.repair import draw_repairs
from coeval.pipeline.fork import run_all, start
from coeval.pipeline.job import Job
from coeval.pipeline.outputs import GENOME_FILES
from coeval.pipeline.tidy import clear_outdated, clear_work
from coeval.report.gallery import choose, picture
from coeval.report.page import render_page
from coeval.report.plots import placeholder, plot_suspects, plotters
from coeval.report.survey import Survey
from coeval.results import store
from coeval.results.run import Run
from coeval.tools import read_species_file

Plotter = Callable[[], Figure | None]


def page(job: Job, record: Path, output: Path, done: Path, cores: int = 1) -> None:
    run, settings = Run(record), job.plan.settings
    clear_work(job.plan, run.outdir)
    clear_outdated(job.plan, run.outdir)
    counts = load_counts(run.every("counted"), run.roster.samples)
    summary, samples = (
        pd.read_csv(run.outdir / f"{n}.tsv", sep="\t") for n in ("summary", "samples")
    )
    plots = _trees(run, counts) | plotters(summary, samples)
    with style():
        finish = start([partial(_save, run, *plot) for plot in plots.items()], cores)
        survey = Survey(run)
        chosen = choose(survey.candidates, settings.pictures)
        results = {row["index"]: result for row, result in run.results(chosen)}
        drawn = run_all([partial(picture, row, results[row["index"]]) for row in chosen], cores - 1)
        saved = {"suspects": _save(run, "suspects", partial(plot_suspects, survey.blame.table()))}
        saved |= zip(plots, finish(), strict=True)
    shown, pictures = {name: svg for name, (svg, _) in saved.items() if svg}, [*filter(None, drawn)]
    genome = dict(_genome_table(run, "summary")["value"]) if settings.genome else {}
    store.write_text(output, render_page(run, survey, summary, shown, pictures, genome, counts))
    store.write_json(
        done, {"warnings": fonts.warnings({c for _, found in saved.values() for c in found})}
    )
    job.log(f"{len(shown)} plots, {len(pictures)} pictures")


def _trees(run: Run, counts: Counts) -> dict[str, Plotter]:
    """The plots of a whole species tree, which take longest and so come first."""
    plots: dict[str, Plotter] = {"branches": partial(draw_branches, counts)}
    if run.about["settings"]["genome"]:
        about = {str(name): dict(row) for name, row in _genome_table(run, "ranks").iterrows()}
        tree = read_species_file(run.outdir / "genome" / GENOME_FILES["tree"]).whole
        plots["genome"] = partial(draw_genome, tree, about)
    if dating := run.record_of("dating"):
        plots["dating"] = partial(draw_dating, dating)
    if repairs := run.record_of("repair"):
        plots["repair"] = partial(draw_repairs, repairs, counts.branches)
    return plots


def _genome_table(run: Run, key: str) -> pd.DataFrame:
    path = run.outdir / "genome" / GENOME_FILES[key]
    return pd.read_csv(path, sep="\t", index_col=0, dtype=str, keep_default_na=False)


def _save(run: Run, name: str, plot: Plotter) -> tuple[bytes | None, set[str]]:
    """The SVG if the plot shows anything, and the characters that no font has."""
    figure, lacking = plot(), set[str]()
    files = {kind: render(figure or placeholder(name), kind, lacking) for kind in ("svg", "pdf")}
    for kind, data in files.items():
        store.write_bytes(run.outdir / "plots" / f"{name}.{kind}", data)
    return files["svg"] if figure else None, lacking
