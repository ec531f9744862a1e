"""Kills at random moments. ``COEVAL_KILLS=100`` makes it a thorough test."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from random import Random

import pytest

from coeval.resources import EXAMPLE, PLAIN_EXAMPLE
from tests.pipeline.running import COEVAL, coeval_run, command, execute

pytestmark = pytest.mark.thorough

TREE = EXAMPLE / "true_species_tree.nwk"
KEYS = {"species_tree": TREE, "batches": 2, "repair": True, "dating_sweeps": 200}


def _commands(folder, is_plain=False):
    if is_plain:
        keys = {"reconcile": True, "time_consistent": True, "by_family": True, "batches": 2}
        snakemake = command(input=PLAIN_EXAMPLE, least_resolved=False, by_gene=True, **keys)
        return snakemake, [*COEVAL, "reconcile", "--example", "--pictures=0"]
    trees = sorted(EXAMPLE.glob("*.nhx"))
    (folder / "all.nhx").write_text("".join(path.read_text().strip() + "\n" for path in trees))
    flags = [f"--{key}={value}" for key, value in KEYS.items()]
    return command(input="all.nhx", **KEYS), coeval_run("all.nhx", *flags)


def _results(folder):
    found = (
        p for p in (folder / "results").rglob("*") if p.suffix in (".tsv", ".nwk", ".txt", ".csv")
    )
    return {path.relative_to(folder): path.read_bytes() for path in found}


def left_alone(folder):
    start = time.monotonic()
    log = execute(_commands(folder)[0], folder)
    assert all(f"(Rule: {rule})" in log for rule in ("split", "dating", "repair"))
    (folder / "seconds").write_text(str(time.monotonic() - start))


def plain_left_alone(folder):
    start = time.monotonic()
    execute(_commands(folder, is_plain=True)[0], folder)
    (folder / "seconds").write_text(str(time.monotonic() - start))


@pytest.mark.parametrize("seed", range(int(os.environ.get("COEVAL_KILLS", "2"))))
def test_the_same_command_ends_as_if_undisturbed(tmp_path, once, seed):
    is_plain, random = seed % 4 in (1, 2), Random(seed)
    undisturbed = once(plain_left_alone if is_plain else left_alone)
    expected, seconds = _results(undisturbed), float((undisturbed / "seconds").read_text())
    arguments = [*map(str, _commands(tmp_path, is_plain)[seed % 2])]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(arguments, cwd=tmp_path, start_new_session=True, **quiet) as process:
        with suppress(subprocess.TimeoutExpired):
            process.wait(random.uniform(0.05, 0.95) * seconds)
        # Every third kill spares the jobs, which then run beside those of the next command.
        with suppress(ProcessLookupError):
            (os.killpg if seed % 3 else os.kill)(process.pid, signal.SIGKILL)
    execute(arguments, tmp_path)
    assert _results(tmp_path) == expected
    assert (tmp_path / "results/report.html").exists()
