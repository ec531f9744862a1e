"""Runs whose files change, whose jobs are killed, or whose outdir another command wants."""

import glob
import gzip
import json
import os
import signal
import subprocess
import time

import pytest

from tests.conftest import table, write
from tests.pipeline.running import coeval_run, command, disturbing, execute, tables, to_tables
from tests.reading.tools import samples

pytestmark = pytest.mark.thorough

FILES = {"f.nwk": "((a,b)S,c)S;", "sp": "((A,B),C);", "map": "a A\nb B\nc C\n"}
CONFIG = {"input": "f.nwk", "species_tree": "sp", "species_map": "map"}
UNTIL = "--", "--until", "aggregate"


@pytest.fixture(autouse=True)
def _in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_an_input_that_changes_during_the_run_leaves_no_wrong_verdict(tmp_path):
    write(FILES)
    edit = disturbing(tmp_path, "convert", "pathlib.Path('f.nwk').write_text('((a,c)S,b)S;')")
    assert "f.nwk was changed" in to_tables(tmp_path, status=1, env=edit, **CONFIG)
    write(FILES)
    to_tables(tmp_path, **CONFIG)
    assert table(tmp_path / "results/families.tsv")[0]["given_status"] == "feasible"


def test_a_killed_split_loses_nothing_and_needs_no_unlock(tmp_path):
    write({"f.nhx": samples.NHX * 30})
    kill = (
        "def opened(path, *more, real=pathlib.Path.open, **named):\n"
        "    if path.name == '1.jsonl': os.killpg(0, signal.SIGKILL)\n"
        "    return real(path, *more, **named)\n"
        "pathlib.Path.open = opened"
    )
    env, config = disturbing(tmp_path, "split", kill), {"input": "f.nhx", "batches": 2}
    execute(command(**config), tmp_path, -signal.SIGKILL, env=env, start_new_session=True)
    assert not list(tmp_path.glob("results/work/split/[!.]*"))
    to_tables(tmp_path, **config)
    assert len(table(tmp_path / "results/families.tsv")) == 30
    assert not list(tmp_path.rglob("*.partial"))


def test_missing_trees_fail_the_run(tmp_path):
    write({"f.nhx": samples.NHX * 6})
    config = {"input": "f.nhx", "batches": 2}
    execute(command("--until", "solve", **config), tmp_path)
    for checked in tmp_path.glob("results/work/checked/*.gz"):
        lines = gzip.decompress(checked.read_bytes()).splitlines(keepends=True)
        checked.write_bytes(gzip.compress(b"".join(lines[:-1])))
    assert "f.nhx has 6 trees but 4 results" in to_tables(tmp_path, status=1, **config)
    assert not (tmp_path / "results/families.tsv").exists()

    (part,) = tmp_path.glob("results/work/split/*/1.jsonl")
    part.write_text(part.read_text().splitlines(keepends=True)[0])
    assert "lacks trees" in to_tables(tmp_path, "--forcerun", "convert", status=1, **config)


def _contents(folder):
    """Without what Snakemake notes about each of its calls, and the config of each."""
    own = [*folder.glob(".snakemake/coeval/*/*")]
    own += (path for path in folder.rglob("*") if ".snakemake" not in path.parts)
    return {path: path.read_bytes() for path in own if path.is_file()}


def test_a_second_command_and_a_dry_run_leave_a_live_run_alone(tmp_path):
    write({"f.nhx": samples.NHX})
    wait = "open('../waiting', 'w').close()\nwhile not os.path.exists('../go'): time.sleep(0.05)"
    env = disturbing(tmp_path, "solve", wait)
    with subprocess.Popen(coeval_run("f.nhx", *UNTIL), env=env) as first:
        try:
            while not (os.path.exists("waiting") and glob.glob("results/work/given_tree.*")):
                assert first.poll() is None
                time.sleep(0.05)
            before, other = _contents(tmp_path / "results"), coeval_run("f.nhx", "--genome")
            (line,) = execute(other, tmp_path, 2).splitlines()
            assert "another run (process " in line
            assert "genome" in execute([*other, "--", "--dry-run"], tmp_path)
            assert _contents(tmp_path / "results") == before
        finally:
            write({"go": ""})
    assert first.returncode == 0
    assert all(tables(tmp_path / "results").values())
    assert not (tmp_path / "results/.coeval-lock").exists()


def test_a_lock_from_another_host_names_the_remedy(tmp_path):
    write({"results/.coeval-lock": json.dumps({"host": "node-17", "pid": 1})})
    log = to_tables(tmp_path, status=2)
    assert "on the host node-17" in log
    assert "delete results/.coeval-lock" in log


def test_a_dry_run_makes_no_outdir(tmp_path):
    execute(coeval_run("--example", "--outdir", "new/out", "--", "-n"), tmp_path)
    assert not os.listdir(tmp_path)
