"""The commands of the manual run, and give what it says."""

import re
from collections import Counter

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
    for name in ("species", "dating", "repair"):
        found = species((folder / "tutorial" / name / "species_tree.nwk").read_text())
        assert clades(found) == clades(true)
    assert len(results.species.splits.query("support >= 0.95")) == 7
    assert len(results.species.roots) == 17
    assert 0.4 < results.species.roots["support"][0] < 0.5
    assert 0.98 < (results.families["recorded_status"] == "feasible").mean() < 1
    assert Counter(results.repair.families["outcome"]) == {"redrawn": 60 * 50}
    heaviest = results.repair.transfers.loc[0]
    assert (heaviest.donor, heaviest.recipient, round(heaviest.weight)) == ("sp04", "sp05", 5)
    own = results.repair.family_transfers.query("family == 'family13'").iloc[0]
    assert (own.donor, own.recipient) == ("sp04", "b6") and own.weight > 0.9
    assert "family13 (50 samples)" in texts((folder / "family13.svg").read_text())
    assert (folder / "two_families.png").read_bytes().startswith(b"\x89PNG")
    assert (
        "10 species, each taken as what stands before the first '_'" in (folder / "log").read_text()
    )


def test_the_python_of_the_reference(once, tmp_path, monkeypatch, capsys):
    (tmp_path / "results").symlink_to(once(runs.tutorial) / "tutorial")
    (tmp_path / "config").symlink_to(ROOT / "config")
    monkeypatch.chdir(tmp_path)
    exec(
        "".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.S)),
        {},
    )
    assert "Repaired at a cost of 9" in capsys.readouterr().out
