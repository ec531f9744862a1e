"""Runs real Snakemake in a test's folder."""

import re
import subprocess
import sys
from collections import Counter

from coeval.pipeline.outputs import TABLES
from tests.conftest import ROOT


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


def execute(arguments, folder, status=0, **options):
    done = subprocess.run(
        [str(argument) for argument in arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
        timeout=500,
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
    return {name: (outdir / f"{name}.tsv").read_bytes() for name in TABLES}
