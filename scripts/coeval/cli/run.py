"""Run the whole workflow through Snakemake. Arguments after -- go to Snakemake."""

import argparse
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

from coeval.cli.options import DATING, READING, REPAIR, add_keys, config_of, require_input
from coeval.inputs.convert import Converter
from coeval.inputs.discover import RESULTS_MARK, discover
from coeval.resources import EXAMPLE, SLURM_PROFILE, SNAKEFILE
from coeval.results import store
from coeval.results.closing import closing_words
from coeval.results.run import Run
from coeval.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", nargs="*", metavar="INPUT", help="a file, a folder or a glob")
    parser.add_argument("--cores", type=_cores, default="all", metavar="N", help="default: all")
    parser.add_argument("--example", action="store_true", help="run the bundled example")
    parser.add_argument("--slurm", action="store_true", help="use the bundled Slurm profile")
    add_keys(parser, ("outdir", *READING, "genome", *DATING, *REPAIR, "pictures", "batches"))


def run(options: argparse.Namespace) -> int:
    if options.example:
        options.input.append(str(EXAMPLE))
    config = require_input(config_of(options)) | {"relative_to": os.getcwd()}
    settings = load_settings(config)
    outdir = settings.path(settings.outdir)
    if not (outdir / RESULTS_MARK).exists():
        discover(settings)  # a mistake here should leave no folder behind
        Converter(settings)
    config_file = outdir / "work" / "config.json"
    store.write_text(config_file, store.dumps(config | {"outdir": settings.outdir}))

    command = [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE)]
    command += ["--configfile", str(config_file), "--directory", str(outdir)]
    command.append("--replace-workflow-config")  # a clone's edited config.yaml has no say here
    if options.slurm:
        command += ["--profile", str(SLURM_PROFILE)]
    if not options.slurm or options.cores != "all":
        command += ["--cores", options.cores]
    before = _finished(outdir)
    status = _wait(subprocess.Popen([*command, "--rerun-incomplete", *options.snakemake_arguments]))
    # Snakemake calls no handler when there is nothing to do, but the user still wants the counts.
    if status == 0 and before and before == _finished(outdir) and not options.snakemake_arguments:
        sys.stderr.write(closing_words(before[0], settings.outdir))
    return status


def _cores(text: str) -> str:
    if not re.fullmatch(r"all|[1-9][0-9]*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is neither all nor a number from 1")
    return text


def _finished(outdir: Path) -> tuple[Run, int] | None:
    found, page = Run.finished(outdir), outdir / "report.html"
    return (found, page.stat().st_mtime_ns) if found and page.exists() else None


def _wait(process: "subprocess.Popen[bytes]") -> int:
    """Let Snakemake end its own jobs when we are told to stop."""
    signal.signal(signal.SIGTERM, lambda *_: process.terminate())
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # the terminal sent it to Snakemake too
