import csv
import gc
import io
import os
import shutil
import tarfile
from pathlib import Path
from unittest.mock import patch

import pytest
from filelock import FileLock

from coeval.cli.main import main

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


def pytest_configure():
    paths = filter(None, [str(ROOT / "tests/startup"), os.environ.get("PYTHONPATH")])
    os.environ |= {"PYTHONPATH": os.pathsep.join(paths), "OPENBLAS_NUM_THREADS": "1"}
    gc.set_threshold(100_000)


def shared(path):
    """Other people's files are not part of the project, so tests that read them may skip."""
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/{path} is not beside this checkout")
    return SHARED / path


def unpack(name, folder):
    with tarfile.open(shared(f"data/{name}.tar.gz")) as archive:
        archive.extractall(folder, filter="data")
    return folder / name


def table(source):
    text = source if isinstance(source, str) else source.read_text(encoding="utf-8")
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


@pytest.fixture
def coeval(capsys, tmp_path, monkeypatch):
    """Runs the command in the test's folder. Returns its output, or its error if one is due."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with patch.dict(os.environ):  # coeval run sets variables for its jobs
            got = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        assert got == status, err
        return err if status else out

    return run


@pytest.fixture
def solve(coeval):
    """The rows of ``coeval solve``."""
    return lambda *arguments: table(coeval("solve", *arguments))


@pytest.fixture
def remarks(coeval, capsys):
    """What ``coeval solve`` says beside its rows."""

    def run(*arguments, status=0):
        assert main(["solve", *arguments]) == status
        return capsys.readouterr().err

    return run


def write(files):
    """Make files, by their paths from the current folder."""
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Gives the folder that a function fills, which runs once for all of pytest's workers."""
    top = tmp_path_factory.getbasetemp()
    top = top.parent if "PYTEST_XDIST_WORKER" in os.environ else top

    def made(fill):
        folder = top / fill.__name__
        with FileLock(f"{folder}.lock"):
            if not (done := folder.with_suffix(".done")).exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder

    return made
