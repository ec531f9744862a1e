"""The stage that docs/development.md adds works as it is printed there."""

import os
import re
import shutil

import pytest

from tests.conftest import ROOT, table
from tests.pipeline.running import command, execute

pytestmark = pytest.mark.thorough


def test_a_stage_is_a_row_a_rule_file_and_a_script(tmp_path):
    clone = tmp_path / "clone"
    for name in ("config", "scripts", "workflow"):
        shutil.copytree(ROOT / name, clone / name)
    shutil.copy(ROOT / "Snakefile", clone)
    section = (ROOT / "docs/development.md").read_text().split("## Adding a ")[1]
    (stages, row), *new_files = re.findall(r"```python\n# (\S+)\n(.*?)```", section, re.S)
    assert len(new_files) == 2
    for path, text in new_files:
        (clone / path).write_text(text)
    old, added = (clone / stages).read_text(), row.splitlines()[-2]
    (clone / stages).write_text(old.replace(")\nSTAGES = ", f"{added}\n)\nSTAGES = "))

    shutil.copytree(ROOT / "config/example", tmp_path / "in")
    (tmp_path / "in/family00.out").write_text("job killed")
    shutil.copy(tmp_path / "in/family02.nhx", tmp_path / "in/family37.out")

    run = command("results/census/species.tsv", snakefile=clone / "Snakefile", input="in")
    run.insert(3, run.pop())  # or it would pass for a part of --config
    execute(run, tmp_path, env=os.environ | {"PYTHONPATH": str(clone / "scripts")})
    rows = table(tmp_path / "results/census/species.tsv")
    assert [row["family"] for row in rows] == [f"family{n:02}" for n in range(38)]
    tagged = re.findall(r":S=(\w+)", (ROOT / "config/example/family01.nhx").read_text())
    assert set(rows[1]["species"].split(",")) == set(tagged)
    assert rows[0]["species"] == rows[36]["species"] == ""  # one has no tree, one is cut short
