import csv
import io
import tarfile
from pathlib import Path

import pytest

from coeval.cli.main import main

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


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
