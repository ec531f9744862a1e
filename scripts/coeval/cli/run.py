"""Run the whole workflow through Snakemake. Arguments after -- go to Snakemake."""

import argparse
import logging
import os
import re
import shutil
import tempfile
from collections.abc import Container
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

import platformdirs

from coeval.cli.options import add_keys, config_of, require_input
from coeval.cli.progress import Progress
from coeval.io import files
from coeval.pipeline.command import AT_END
from coeval.pipeline.digests import digest
from coeval.pipeline.job import ERROR, QUIET
from coeval.pipeline.plan import state_of
from coeval.pipeline.planning import make_plan
from coeval.pipeline.snakemake_bridge import run_snakemake
from coeval.reading.discover import RESULTS_MARK
from coeval.resources import EXAMPLE, PLAIN_EXAMPLE, SLURM_PROFILE, SNAKEFILE
from coeval.results import store
from coeval.settings import load_settings, schema

_NOT_FLAGS = "input", "relative_to", "after"


def add_arguments(parser: argparse.ArgumentParser, shown: Container[str] | None = None) -> None:
    parser.add_argument("input", nargs="*", metavar="INPUT", help="a file, a folder or a glob")
    parser.add_argument("--cores", type=_cores, default="all", metavar="N", help="default: all")
    parser.add_argument(
        "--example",
        action="store_true",
        help="run the bundled example; under reconcile, that of plain trees",
    )
    parser.add_argument("--slurm", action="store_true", help="use the bundled Slurm profile")
    parser.add_argument("--verbose", action="store_true", help="show Snakemake's own output")
    add_keys(parser, (key for key in schema()["properties"] if key not in _NOT_FLAGS), shown)


def config_for(options: argparse.Namespace) -> dict[str, Any]:
    if options.example:
        is_plain = load_settings(config_of(options)).reconcile
        options.input.append(str(PLAIN_EXAMPLE if is_plain else EXAMPLE))
    return require_input(config_of(options)) | {"relative_to": os.getcwd()}


def run(options: argparse.Namespace) -> int:
    config = config_for(options)
    settings = load_settings(config)
    outdir, config["outdir"] = settings.path(settings.outdir), settings.outdir
    if outdir.exists() and not (outdir / RESULTS_MARK).exists():
        # The folder is not ours yet, so a mistake must be found before anything is put there.
        make_plan(settings)
    new = [folder for folder in (outdir, *outdir.parents) if not folder.exists()]
    # Named by its content, so that a second command leaves that of a running one alone.
    config_file = outdir / ".snakemake" / "coeval" / f"config.{digest(config)}.json"
    files.write_text(config_file, store.dumps(config))
    _find_a_cache(outdir)
    os.environ[QUIET] = "1"

    arguments = ["--snakefile", str(SNAKEFILE), "--configfile", str(config_file)]
    # Neither a clone's edited config.yaml nor a profile in the caller's folder has a say here.
    arguments += [
        "--directory",
        str(outdir),
        "--replace-workflow-config",
        "--workflow-profile",
        "none",
    ]
    if options.slurm:
        arguments += ["--profile", str(SLURM_PROFILE)]
    if not options.slurm or options.cores != "all":
        arguments += ["--cores", options.cores]
    arguments += ["--rerun-incomplete", *options.snakemake_arguments]
    shown, logging.raiseExceptions = Progress(), False  # on a full disk, each record would fail
    with AT_END, nullcontext() if options.verbose else shown.showing():
        status = run_snakemake(arguments, None if options.verbose else shown.step, shown.keep)
    is_explained = status != 1 or options.verbose or (outdir / state_of(settings) / ERROR).exists()
    if not is_explained:
        shown.explain_failure(outdir, settings.outdir)
    if new and os.listdir(outdir) == [".snakemake"]:  # after a mistake or a dry run
        shutil.rmtree(outdir / ".snakemake", ignore_errors=True)
        with suppress(OSError):
            for folder in new:
                folder.rmdir()
    return status


def _find_a_cache(outdir: Path) -> None:
    """Snakemake stops if it cannot write to the user's cache, so it then gets one in the outdir."""
    usual = platformdirs.user_cache_path("snakemake")
    try:
        usual.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=usual).close()
    except OSError:
        spare = outdir / ".snakemake" / "cache"
        os.environ |= {"XDG_CACHE_HOME": str(spare), "MPLCONFIGDIR": str(spare / "matplotlib")}


def _cores(text: str) -> str:
    if not re.fullmatch(r"all|[1-9][0-9]*", text):
        raise argparse.ArgumentTypeError(f"'{text}' is neither all nor a number from 1")
    return text
