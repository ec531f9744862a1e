"""The commands of the manual run, and give what it says."""

import re

import coeval as api
from coeval.resources import PLAIN_EXAMPLE
from tests import runs
from tests.conftest import ROOT
from tests.present.test_pictures import texts
from tests.trees import clades, species


def test_the_tutorial(once):
    folder = once(runs.tutorial)
    results = api.load(folder / "tutorial")
    true = species((PLAIN_EXAMPLE.parent / "true_species_tree.nwk").read_text())
    for name in ("species", "dating"):
        found = species((folder / "tutorial" / name / "species_tree.nwk").read_text())
        assert clades(found) == clades(true)
    assert len(results.species.splits.query("support >= 0.95")) == 7
    assert dict(results.species.summary.values)["root"] == "open"
    heaviest = results.transfers.loc[0]
    assert (heaviest.donor, heaviest.recipient, round(heaviest.weight)) == ("sp04", "sp05", 4)
    assert "family13 (50 samples)" in texts((folder / "family13.svg").read_text())


def test_the_python_of_the_reference(once, tmp_path, monkeypatch, capsys):
    (tmp_path / "results").symlink_to(once(runs.tutorial) / "tutorial")
    (tmp_path / "config").symlink_to(ROOT / "config")
    monkeypatch.chdir(tmp_path)
    exec(
        "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)),
        {},
    )
    assert "Repaired at a cost of 9" in capsys.readouterr().out
