"""Run the whole workflow through Snakemake. Arguments after -- go to Snakemake."""

import argparse
import os
import re
import shutil
import sys
from contextlib import suppress

from coeval.cli.options import DATING, READING, REPAIR, add_keys, config_of, require_input
from coeval.cli.watch import watch
from coeval.inputs.discover import RESULTS_MARK
from coeval.pipeline.digests import digest
from coeval.pipeline.planning import draft_plan
from coeval.resources import EXAMPLE, SLURM_PROFILE, SNAKEFILE
from coeval.results import store
from coeval.settings import load_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", nargs="*", metavar="INPUT", help="a file, a folder or a glob")
    parser.add_argument("--cores", type=_cores, default="all", metavar="N", help="default: all")
    parser.add_argument("--example", action="store_true", help="run the bundled example")
    parser.add_argument("--slurm", action="store_true", help="use the bundled Slurm profile")
    parser.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    add_keys(parser, ("outdir", *READING, "genome", *DATING, *REPAIR, "pictures", "batches"))


def run(options: argparse.Namespace) -> int:
    if options.example:
        options.input.append(str(EXAMPLE))
    config = require_input(config_of(options)) | {"relative_to": os.getcwd()}
    settings = load_settings(config)
    outdir, config["outdir"] = settings.path(settings.outdir), settings.outdir
    if outdir.exists() and not (outdir / RESULTS_MARK).exists():
        # The folder is not ours yet, so a mistake must be found before anything is put there.
        draft_plan(settings)
    new = [folder for folder in (outdir, *outdir.parents) if not folder.exists()]
    # Named by its content, so that a second command leaves that of a running one alone.
    config_file = outdir / ".snakemake" / "coeval" / f"config.{digest(config)}.json"
    store.write_text(config_file, store.dumps(config))

    command = [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE)]
    command += ["--configfile", str(config_file), "--directory", str(outdir)]
    # Neither a clone's edited config.yaml nor a profile in the caller's folder has a say here.
    command += ["--replace-workflow-config", "--workflow-profile", "none"]
    if options.slurm:
        command += ["--profile", str(SLURM_PROFILE)]
    if not options.slurm or options.cores != "all":
        command += ["--cores", options.cores]
    command += ["--rerun-incomplete", *options.snakemake_arguments]
    status = watch(command, options.verbose, outdir, settings.outdir)
    if new and os.listdir(outdir) == [".snakemake"]:  # after a mistake or a dry run
        shutil.rmtree(outdir / ".snakemake", ignore_errors=True)
        with suppress(OSError):
            for folder in new:
                folder.rmdir()
    return status


def _cores(text: str) -> str:
    if not re.fullmatch(r"all|[1-9][0-9]*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is neither all nor a number from 1")
    return text
