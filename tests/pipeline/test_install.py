"""The installed package, in a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT, table
from tests.pipeline.running import execute
from tests.reading.tools import samples


@pytest.mark.thorough
def test_from_a_wheel_and_from_a_git_url(tmp_path):
    """Both go into one new environment in turn, since its dependencies take long to install."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    source, work = tmp_path / "source", tmp_path / "work"
    listed = subprocess.check_output(
        ["git", "ls-files", "-co", "--exclude-standard"], cwd=ROOT, text=True
    )
    for name in filter(lambda name: (ROOT / name).exists(), listed.splitlines()):
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        execute(["git", *step], source)
    execute([sys.executable, "-m", "build", "--outdir", tmp_path / "dist"], source)
    execute([sys.executable, "-m", "venv", "env"], tmp_path)
    pip = [tmp_path / "env/bin/python", "-m", "pip"]
    work.mkdir()
    (work / "f.xml").write_text(samples.XML)
    bare = {"PATH": "/usr/bin:/bin", "HOME": os.environ.get("HOME", str(tmp_path))}

    for outdir, package in (("a", *tmp_path.glob("dist/*.whl")), ("b", f"git+{source.as_uri()}")):
        execute([*pip, "install", "--no-compile", package], tmp_path)
        run = [tmp_path / "env/bin/coeval", "run", "f.xml", "--outdir", outdir, "--genome"]
        assert f"Results are in {outdir}" in execute(run, work, env=bare)
        (row,) = table(work / outdir / "families.tsv")
        assert (row["source"], row["given_status"], row["verified"]) == (
            "f.xml",
            "feasible",
            "true",
        )
        assert "Nothing to be done" in execute([*run, "--verbose"], work, env=bare)
        plain = [*run[:2], "--example", "--reconcile", "--repair", "--outdir", f"{outdir}/plain"]
        said = execute(plain, work, env=bare)
        assert "3,000 histories were drawn again" in said and "coeval's first draws" in said
        execute([*pip, "uninstall", "--yes", "coeval"], tmp_path)
    assert sorted(path.name for path in work.iterdir()) == ["a", "b", "f.xml"]
