"""Run the whole workflow through Snakemake. Arguments after -- go to Snakemake."""

import argparse
import errno
import logging
import os
import re
import shutil
import sys
import tempfile
from collections import deque
from collections.abc import Container, Iterator
from contextlib import contextmanager, nullcontext, redirect_stderr, suppress
from importlib.util import find_spec
from pathlib import Path
from threading import Thread
from typing import Any

import platformdirs
from tqdm import tqdm

from coeval.cli.options import add_keys, config_of, require_input
from coeval.errors import InputError, cannot_write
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
        help="run the bundled example; with reconcile, the one of gene trees without events",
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
    if options.slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError(
            "--slurm needs Snakemake's plugin for Slurm, which is not installed; "
            "run pip install snakemake-executor-plugin-slurm"
        )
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
    # A clone's edited config.yaml and any profile in the caller's folder are ignored.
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
    # The default scheduler starts an ILP solver for each job, to choose among equal ones.
    arguments += ["--scheduler", "greedy", "--rerun-incomplete", *options.snakemake_arguments]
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


# What ``coeval run`` shows in place of Snakemake's own output.

_KEPT_MESSAGES, _SHOWN_LINES = 5000, 8
_DISK_IS_FULL = [os.strerror(number) for number in (errno.ENOSPC, errno.EDQUOT)]


class Progress:
    """A bar on a terminal, and else a line for each quarter of the jobs."""

    def __init__(self) -> None:
        self._bar: tqdm[Any] | None = None
        self._quarters = -1
        self._messages: deque[str] = deque(maxlen=_KEPT_MESSAGES)
        self._errors: list[str] = []

    @contextmanager
    def showing(self) -> Iterator[None]:
        """A block in which the jobs' standard error shows only what coeval has to say.

        The rest, such as Python's traceback at Ctrl-C, is kept for the log.
        """
        reading, writing = os.pipe()
        listener = Thread(target=self._listen, args=[reading], daemon=True)
        with open(os.dup(2), "w", buffering=1, errors="backslashreplace") as real:
            own = real if sys.stderr is sys.__stderr__ else sys.stderr
            os.dup2(writing, 2)
            os.close(writing)
            with redirect_stderr(own):
                listener.start()
                try:
                    yield
                finally:
                    os.dup2(real.fileno(), 2)
                    listener.join(timeout=1)  # a job that lives on holds the pipe open
                    if self._bar is not None:
                        self._bar.close()

    def _listen(self, pipe: int) -> None:
        with open(pipe, errors="backslashreplace") as stream:
            for line in stream:
                if line.startswith("coeval: ") and not line.startswith("coeval: error"):
                    tqdm.write(line, sys.stderr, end="")
                else:
                    self.keep(line.rstrip(), is_error=line.startswith("coeval"))

    def step(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            if self._bar is None:
                form = "coeval: [{bar:24}] {n} of {total} jobs"
                self._bar = tqdm(
                    total=total, bar_format=form, ascii="-#", leave=False, ncols=80, nrows=2
                )
            self._bar.n, self._bar.total = done, total
            self._bar.refresh()
        elif (quarters := 4 * done // total) > self._quarters and done < total:
            self._quarters = quarters
            print(f"coeval: {done} of {total} jobs done", file=sys.stderr, flush=True)

    def keep(self, message: str, is_error: bool) -> None:
        self._messages.append(message)
        if is_error:
            self._errors.append(message)

    def explain_failure(self, outdir: Path, shown: str) -> None:
        """Says why Snakemake failed, or a job was killed. ``shown`` is the outdir as typed."""
        if any("on user request" in text or "Will exit after" in text for text in self._messages):
            print("coeval: stopped; the same command goes on from here", file=sys.stderr)
            return
        for cause in _DISK_IS_FULL:
            if any(cause in text for text in self._messages):
                print(f"coeval: error: {cannot_write(f'{shown}: {cause}')}", file=sys.stderr)
                return
        files.write_text(outdir / "logs" / "snakemake.log", "\n".join(self._messages))
        lines = [line for text in self._errors for line in text.splitlines() if line.strip()]
        cause = "".join(f"\n  {line[:300]}" for line in lines[:_SHOWN_LINES])
        log = os.path.join(shown, "logs", "snakemake.log")
        print(f"coeval: error: Snakemake failed.{cause}\nThe log is {log}", file=sys.stderr)
