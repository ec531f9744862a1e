"""The workflow through executors that submit jobs."""

import os
import shutil
import subprocess
import sys

import pytest

from coeval.resources import EXAMPLE
from tests import runs
from tests.conftest import shared, unpack
from tests.pipeline.running import COEVAL, coeval_run, command, execute, tables, to_tables

pytestmark = pytest.mark.thorough


def test_cluster_generic(tmp_path, coeval):
    """Each job gets an empty environment, and the first attempt of each batch is made to fail."""
    shutil.copytree(EXAMPLE, tmp_path / "in")
    submit = tmp_path / "submit"
    submit.write_text(
        '#!/bin/sh\necho "$1 $2" >> submitted\n'
        '[ "$1" -gt 900 ] || sed -i "s/ -m snakemake / -m no_such_module /" "$3"\n'
        'env -i HOME="$HOME" PATH=/usr/bin:/bin /bin/sh "$3" >> jobs.log 2>&1\necho $$\n'
    )
    submit.chmod(0o755)
    executor = ["--executor", "cluster-generic", "--jobs", "2", "--retries", "1"]
    executor += ["--cluster-generic-submit-cmd", "./submit {resources.mem_mb} {resources.runtime}"]
    to_tables(tmp_path, *executor, "--seconds-between-status-checks", "1", input="in", batches=2)
    assert (tmp_path / "results/families.tsv").read_text() == coeval("solve", "in")
    asked = sorted(tuple(map(int, line.split())) for line in (tmp_path / "submitted").open())
    assert len(asked) == 4  # two batches, each queued once an attempt
    assert [(2 * memory, 2 * time) for memory, time in asked[:2]] == asked[2:]


@pytest.mark.parametrize(("outdir", "character"), [("a$(touch oops)", "$"), ("Bob's", "'")])
def test_a_path_that_a_shell_would_act_on_is_refused(tmp_path, outdir, character):
    executor = ["--executor", "cluster-generic", "--jobs", "1"]
    executor += ["--cluster-generic-submit-cmd", "false"]
    for run in (
        command(*executor, outdir=outdir),
        coeval_run("--example", "--outdir", outdir, "--", *executor),
    ):
        assert f"has the character {character}," in execute(run, tmp_path, 2)
    assert os.listdir(tmp_path) == [".snakemake"]


def test_without_the_plugin_slurm_is_refused(coeval, monkeypatch):
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", None)
    assert "pip install" in coeval("reconcile", "--example", "--slurm", status=2)
    assert not os.listdir()


@pytest.fixture
def wrapper():
    if not shutil.which("sbatch"):
        pytest.skip("there is no sbatch")
    pytest.importorskip("snakemake_executor_plugin_slurm")
    if (
        os.geteuid()
        or subprocess.run(["unshare", "--net", "--mount", "true"], check=False).returncode
    ):
        pytest.skip("a throwaway Slurm needs root and namespaces")
    return shared("with-slurm")


def test_plain_trees_through_slurm(tmp_path, wrapper, once):
    run = wrapper, *COEVAL, "reconcile", "--example", "--slurm", "--verbose"
    assert "has been submitted with SLURM jobid" in execute(run, tmp_path, timeout=1500)
    for table in ("species/roots.tsv", "dating/pairs.tsv", "family_branches.tsv", "genes.tsv"):
        assert (tmp_path / "results" / table).read_bytes() == (
            once(runs.tutorial) / "tutorial" / table
        ).read_bytes()


def test_paramecium_through_slurm(tmp_path, wrapper):
    name, odd = unpack("generax-paramecium", tmp_path).name, "o \u00e9;touch oops&(a)|#!*~"
    keys = {"repair": True, "dating_sweeps": 100, "batches": 1}
    flags = [f"--{key}={value}" for key, value in keys.items()]
    execute(coeval_run(name, *flags), tmp_path)
    run = coeval_run(name, *flags, "--slurm", "--verbose", "--outdir", odd)
    assert "has been submitted with SLURM jobid" in execute([wrapper, *run], tmp_path)
    assert tables(tmp_path / odd) == tables(tmp_path / "results")
    for table in ("dating/pairs.tsv", "repair/changes.tsv"):
        assert (tmp_path / odd / table).read_bytes() == (tmp_path / "results" / table).read_bytes()
    assert not list(tmp_path.rglob("oops*"))
