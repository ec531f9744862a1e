"""What each format version stored must open in every later release. Never remake the samples."""

import gzip
import shutil
from pathlib import Path

import pytest

from coeval import load

STORED = Path(__file__).parent
VERSIONS = pytest.mark.parametrize(("version", "trees"), [("format1", 5), ("format2", 6)])


@VERSIONS
def test_a_stored_run(coeval, version, trees):
    run = STORED / version / "run"
    assert coeval("check", run) == f"{trees} trees verified\n"
    assert "travels back in time" in coeval("explain", run, "family11")
    assert "<transferBack" in coeval("export", run, "family06", "--given")
    assert "<svg" in coeval("draw", run, "family11")


@pytest.mark.parametrize(("version", "trees"), [("format1", 5), ("format2", 6), ("format3", 4)])
def test_stored_json(coeval, version, trees):
    assert coeval("check", STORED / version / "solve.jsonl") == f"{trees} trees verified\n"


def test_stored_repairs(coeval):
    run = STORED / "format2/run"
    assert "Repaired at a cost of 19" in coeval("explain", run, "family11", "--repaired")
    assert "<svg" in coeval("draw", run, "family34", "--repaired")
    assert "5 histories written" in coeval("export", run, "--repaired", "--outdir", "out")


def test_stored_draws(coeval):
    """A run with --reconcile --repair --by-family: five families of three draws, one unreadable."""
    run = STORED / "format3/run"
    assert coeval("check", run) == "15 trees verified\n"
    assert "redrawn 100% (3)" in coeval("explain", run, "family01")
    assert "<svg" in coeval("draw", run, "family01", "--repaired")
    assert "<recPhylo" in coeval("export", run, "family02", "--sample", 2)
    assert "15 histories written" in coeval("export", run, "--repaired", "--outdir", "out")
    results = load(run)
    assert set(results.repair.family_branches["family"]) == {f"family0{n}" for n in range(1, 6)}
    assert results.run["format_version"] == 3


def test_stored_columns(coeval):
    """A run of coeval reconcile: five families of three draws, and two from a gene table."""
    run = STORED / "format4/run"
    assert coeval("check", run) == "21 trees verified\n"
    results = load(run)
    assert results.run["format_version"] == 4
    for family, newick in results.gene_trees.values:
        assert coeval("export", run, family, "--consensus") == f"{newick}\n"
    assert "<recPhylo" in coeval("export", run, "family02", "--sample", 2)


@pytest.mark.parametrize(("version", "family"), [("format2", "family11"), ("format3", "family01")])
def test_an_older_run_has_a_consensus(coeval, version, family):
    assert "event=" in coeval(
        "export", STORED / version / "run", family, "--consensus", "--repaired"
    )


def test_a_damaged_listing_is_named(coeval):
    shutil.copytree(STORED / "format2/run", "run")
    listed = next(Path("run/work/listed").iterdir())
    listed.write_bytes(gzip.compress(b'{"format_version":2}\n{"entries":[]}\n'))
    for command in ("check", "explain"):
        error = coeval(command, "run", status=2)
        assert f"{listed}: a stored record is damaged" in error and "run again" in error
