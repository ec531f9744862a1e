"""A repaired run, through the commands and from Python."""

from pathlib import Path

import pytest
from ete3 import Tree

import coeval as api
from coeval.resources import EXAMPLE
from tests.conftest import table
from tests.pipeline.running import snakemake

DATES = EXAMPLE / "true_species_tree.nwk"


def repaired(folder):
    snakemake(folder, repair=True, dates=True)


@pytest.fixture
def results(once):
    return once(repaired) / "results"


def test_the_tables_agree(results):
    rows, main = table(results / "repair/families.tsv"), table(results / "families.tsv")
    assert [row["family"] for row in rows] == [row["family"] for row in main]
    changes = table(results / "repair/changes.tsv")
    for row, verdict in zip(rows, main, strict=True):
        assert (row["outcome"] == "unchanged") == (verdict["recorded_status"] == "feasible")
        assert bool(row["verified"]) != (row["outcome"] == "not_repaired")
        assert row["verified"] or row["message"]
        own = [change for change in changes if change["family"] == row["family"]]
        assert sum(float(change["cost"]) for change in own) == float(row["cost"] or 0)
        assert sum(change["part"] == "vertex" for change in own) == int(row["changed"] or 0)
    assert not (results / "dating").exists()


def test_every_export_reads_back_as_feasible(results, coeval, solve):
    assert "34 histories written" in coeval("export", results, "--repaired", "--outdir", "out")
    rows = solve("out", "--dates", "--species-tree", results / "repair/species_tree.nwk")
    assert [row["recorded_status"] for row in rows] == ["feasible"] * 34
    assert len(list(Path("out").iterdir())) == 34
    one = coeval("export", results, "family11", "--repaired")
    assert one == Path("out/family11.xml").read_text()


def test_explain_and_draw(results, coeval):
    story = coeval("explain", results, "family11", "--repaired")
    assert "Repaired at a cost of 19, the least possible: 3 nodes" in story
    assert "Before: transfer on sp1. After: duplication on sp1" in story
    assert "</svg>" in coeval("draw", results, "family11", "--repaired")
    rows = table(results / "repair/families.tsv")
    for family in (row["family"] for row in rows if row["outcome"] == "not_repaired"):
        assert "was not repaired" in coeval("export", results, family, "--repaired", status=2)
    assert "repair" in coeval("explain", EXAMPLE, "family11", "--repaired", status=2)


def test_from_python(results, coeval):
    (genes,) = api.read(EXAMPLE / "family11.nhx")
    dates = Tree(str(DATES), format=1)
    found = api.repair_history(genes, dates)
    assert (found.outcome, found.cost, found.changed, found.exact) == ("repaired", 19, 3, True)
    assert found.changes["cost"].sum() == 19
    assert found.recphyloxml == coeval("export", results, "family11", "--repaired")
    assert api.solve(found.gene_tree).recorded_status == "feasible"
    assert api.repair_history(found.gene_tree, dates).outcome == "unchanged"
    assert api.repair_history(genes, dates, change_cost=2).cost > 19
