"""What a run prints, and what it takes from its surroundings."""

import os
import pty
import re
import shutil
import signal
import subprocess
from contextlib import suppress

import pytest

from coeval.resources import EXAMPLE
from tests.conftest import ROOT, write
from tests.pipeline.running import coeval_run, command, disturbing, execute
from tests.reading.tools import samples

pytestmark = pytest.mark.thorough

FULL_DISK = """
def full(*_arguments, **_named):
    raise OSError(28, os.strerror(28))
pathlib.Path.write_bytes = pathlib.Path.write_text = full
"""


@pytest.fixture(autouse=True)
def _in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_is_quiet_however_many_jobs_it_has(tmp_path):
    run = coeval_run(EXAMPLE, "--batches", "5")
    lines = execute(run, tmp_path).splitlines()
    assert len(lines) <= 20
    assert lines[0] == "coeval: 0 of 14 jobs done"
    assert lines[-1].endswith("results/report.html")
    again = execute([*run, "--verbose"], tmp_path)
    assert "Nothing to be done" in again
    assert again.splitlines()[-9:] == lines[-9:]


def test_a_terminal_gets_one_bar():
    write({"f.nhx": samples.NHX})
    reader, terminal = pty.openpty()
    shown = b""
    with subprocess.Popen(coeval_run("f.nhx", "--", "--until", "aggregate"), stderr=terminal):
        os.close(terminal)
        with suppress(OSError):
            while block := os.read(reader, 4096):
                shown += block
    os.close(reader)
    before, bar, rest = shown.decode().split("\n", 2)
    assert "\rcoeval: read 1 family from 1 file; 3 species" in before
    assert re.search(r"\rcoeval: \[#+-+\] 3 of \d jobs", bar)
    assert "jobs" not in rest


def test_an_error_is_its_message_and_its_log(tmp_path):
    write({"bad.nhx": "((a", "f.nhx": samples.NHX})
    log = execute(coeval_run("bad.nhx"), tmp_path, 1)
    lines = [line for line in log.splitlines() if "jobs done" not in line]
    assert lines[0] == "coeval: error: no gene tree could be read:"
    assert lines[2:] == ["The log is results/logs/given_tree.log"]
    assert lines[1] in (tmp_path / "results/logs/given_tree.log").read_text()

    env = disturbing(tmp_path, "convert", "os.kill(os.getpid(), signal.SIGKILL)")
    lines = execute(coeval_run("f.nhx"), tmp_path, 1, env=env).splitlines()
    assert len(lines) <= 12
    assert lines[-1] == "The log is results/logs/snakemake.log"
    assert "Error in rule convert" in (tmp_path / "results/logs/snakemake.log").read_text()


def test_a_profile_in_the_callers_folder_has_no_say(tmp_path):
    write({"f.nhx": samples.NHX, "profiles/default/config.yaml": "dry-run: true\n"})
    execute(coeval_run("f.nhx", "--", "--until", "convert"), tmp_path)
    assert list(tmp_path.glob("results/work/converted/*.gz"))


@pytest.mark.parametrize(
    ("encoding", "outdir"), [("utf-16", "2026-12-21"), ("cp1252", "r\u00e9sultats")]
)
def test_a_config_as_people_save_it(tmp_path, encoding, outdir):
    shutil.copy(ROOT / "Snakefile", tmp_path)
    for name in ("workflow", "scripts"):
        (tmp_path / name).symlink_to(ROOT / name)
    write({"config/config.yaml": f"# \u00e9\r\noutdir: {outdir}\r\n".encode(encoding)})
    assert f"{outdir}/families.tsv" in execute(command("-n", snakefile="Snakefile"), tmp_path)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("os.killpg(0, signal.SIGINT); time.sleep(9)", "coeval: stopped; the same command"),
        (FULL_DISK, "No space left on device; check the free space"),
    ],
)
def test_ctrl_c_and_a_full_disk_take_one_line(tmp_path, code, words):
    write({"f.nhx": samples.NHX})
    env = disturbing(tmp_path, "convert", code)
    log = execute(coeval_run("f.nhx"), tmp_path, 1, env=env, preexec_fn=_as_in_a_terminal)
    (line,) = (line for line in log.splitlines() if "jobs done" not in line)
    assert words in line


def _as_in_a_terminal():
    os.setsid()
    signal.signal(signal.SIGINT, signal.default_int_handler)
