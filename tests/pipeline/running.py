"""Runs real Snakemake in a test's folder."""

import os
import re
import subprocess
import sys
from collections import Counter

from coeval.pipeline.stages import STAGES
from tests.conftest import ROOT

COEVAL = [sys.executable, "-m", "coeval"]


def command(*arguments, snakefile=ROOT / "Snakefile", **config):
    config = {"pictures": 0, **config}
    settings = ["--config", *(f"{key}={value}" for key, value in config.items())]
    return [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        snakefile,
        "--cores",
        "2",
        *settings,
        *arguments,
    ]


def execute(arguments, folder, status=0, timeout=500, **options):
    done = subprocess.run(
        [str(argument) for argument in arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
        timeout=timeout,
        **options,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def snakemake(folder, *arguments, status=0, **config):
    return execute(command(*arguments, **config), folder, status)


def jobs(log):
    """How many jobs of each rule really finished."""
    return Counter(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", log))


def tables(outdir):
    return {
        name: (outdir / path).read_bytes()
        for name, path in STAGES["run"].outputs.items()
        if "tsv" in path
    }


def coeval_run(*arguments):
    return [*COEVAL, "run", "--cores", "2", "--pictures", "0", *arguments]


def to_tables(folder, *arguments, status=0, env=None, **config):
    """Without the page, which is most of a small run's time."""
    return execute(command("--until", "aggregate", *arguments, **config), folder, status, env=env)


def disturbing(folder, rule, code):
    """An environment in which each job of the rule first runs this code."""
    return hooked(
        folder,
        "import os, pathlib, signal, sys, time\n"
        f"if sys.orig_argv[-1].endswith('.{rule}.py'):\n    exec({code!r})\n",
    )


def hooked(folder, code):
    """An environment in which each Python process first runs this code."""
    (folder / "hook").mkdir(exist_ok=True)
    (folder / "hook/sitecustomize.py").write_text(code)
    paths = filter(None, [str(folder / "hook"), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
