"""The installed package, in a clean environment outside the checkout."""

import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from coeval.errors import InputError
from coeval.pipeline.snakemake_bridge import Host
from tests.conftest import ROOT, table
from tests.pipeline.running import execute
from tests.reading.tools import samples


@pytest.mark.thorough
def test_from_a_wheel_and_from_a_git_url(tmp_path):
    """The wheel runs with the oldest Snakemake and numba, and the git URL with the newest."""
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
    execute([sys.executable, "-m", "venv", "--without-pip", "env"], tmp_path)
    pip, into = [sys.executable, "-m", "uv", "pip"], f"--python={tmp_path / 'env/bin/python'}"
    work.mkdir()
    (work / "f.xml").write_text(samples.XML)
    bare = {"PATH": "/usr/bin:/bin", "HOME": os.environ.get("HOME", str(tmp_path))}

    oldest = [*tmp_path.glob("dist/*.whl"), "snakemake==9.20.*", "numba==0.61.*"]
    newest = ["--upgrade", f"git+{source.as_uri()}"]
    for outdir, packages in (("a", oldest), ("b", newest)):
        execute([*pip, "install", into, *packages], tmp_path)
        run = [tmp_path / "env/bin/coeval", "run", "f.xml", "--outdir", outdir, "--genome"]
        assert f"Results are in {outdir}" in execute(run, work, env=bare)
        (row,) = table(work / outdir / "families.tsv")
        assert (row["source"], row["given_status"], row["verified"]) == (
            "f.xml",
            "feasible",
            "true",
        )
        assert "Nothing to be done" in execute([*run, "--verbose"], work, env=bare)
        plain = [run[0], "reconcile", "--example", "--outdir", f"{outdir}/plain"]
        assert "50 histories for each of 60 families" in execute(plain, work, env=bare)
        execute([*pip, "uninstall", into, "coeval"], tmp_path)
    assert sorted(path.name for path in work.iterdir()) == ["a", "b", "f.xml"]


def test_a_snakemake_without_its_private_attributes_loses_only_conveniences(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    host = Host(SimpleNamespace(basedir=".", current_basedir="."))
    host.redo_incomplete()
    host.release_locks(["families.tsv"], "work")
    assert host.is_main and not host.is_module
    with pytest.raises(InputError, match="which a shell would act on"):
        host.require_plain(["$(x)"])
