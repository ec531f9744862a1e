"""The job that makes the plots and the page."""

from pathlib import Path

import pandas as pd

from coeval.branches.counts import load_counts
from coeval.draw.branches import draw_branches
from coeval.draw.canvas import render, style
from coeval.draw.genome import draw_dating, draw_genome
from coeval.draw.repair import draw_repairs
from coeval.pipeline.job import Job
from coeval.pipeline.outputs import GENOME_FILES
from coeval.pipeline.tidy import clear_outdated, clear_work
from coeval.report.gallery import gallery
from coeval.report.page import render_page
from coeval.report.plots import make_plots, placeholder
from coeval.report.tables import make_tables
from coeval.results import store
from coeval.results.rows import sample_sizes
from coeval.results.run import Run
from coeval.tools import read_species_file


def page(job: Job, record: Path, output: Path, done: Path) -> None:
    run, settings = Run(record), job.plan.settings
    clear_work(job.plan, run.outdir)
    clear_outdated(job.plan, run.outdir)
    tables, genome, shown = make_tables(run.rows), {}, {}
    with style():
        plots = make_plots(tables, run.rows)
        counts = load_counts(run.every("counted"), sample_sizes(run.rows))
        plots["branches"] = draw_branches(counts)
        if settings.genome:
            paths = {key: run.outdir / "genome" / name for key, name in GENOME_FILES.items()}
            ranks, summary = (
                pd.read_csv(paths[key], sep="\t", index_col=0, dtype=str, keep_default_na=False)
                for key in ("ranks", "summary")
            )
            genome = {str(key): value for key, value in summary["value"].items()}
            about = {str(name): dict(row) for name, row in ranks.iterrows()}
            plots["genome"] = draw_genome(read_species_file(paths["tree"]).whole, about)
        if dating := run.record_of("dating"):
            plots["dating"] = draw_dating(dating)
        if repairs := run.record_of("repair"):
            plots["repair"] = draw_repairs(repairs, counts.branches)
        for name, figure in plots.items():
            files = {kind: render(figure or placeholder(name), kind) for kind in ("svg", "pdf")}
            for kind, data in files.items():
                store.write_bytes(run.outdir / "plots" / f"{name}.{kind}", data)
            if figure is not None:
                shown[name] = files["svg"]
        pictures = gallery(run, settings.pictures)
    store.write_text(output, render_page(run, tables["summary"], shown, pictures, genome, counts))
    store.write_json(done, {})
    job.log(f"{len(shown)} plots, {len(pictures)} pictures")
