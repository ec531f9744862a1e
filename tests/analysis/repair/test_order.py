"""Which order a run's repairs fit, and what they say about it."""

from pathlib import Path

import pytest

from tests.conftest import table, write
from tests.pipeline.running import coeval_run, execute
from tests.written import xml

LADDER = "((((A,B)ab,C)abc,D)abcd,(E,F)ef)r;"
"""By its shape alone, ef is likely younger than abc."""
TO_REPAIRS = "--", "--until", "repair_tables"


@pytest.fixture(autouse=True)
def _in_its_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_history_changes_only_if_no_order_serves_it(tmp_path, coeval):
    early, late = "T@E(E,>S@abcd(S@abc(S@ab(A,B),C),D))", "T@D(D,>S@ef(E,F))"
    write({"in/a.xml": xml(early, LADDER), "in/b.xml": xml(early, LADDER)})
    write({"in/c.xml": xml(late, LADDER), "in/d.xml": xml("T@A(A,>S@ab(A,B))", LADDER)})
    flags = "--repair", "--dating-sweeps", "100", "--transfers", "indirect"
    console = execute(coeval_run("in", *flags), tmp_path)
    rows = table(Path("results/repair/families.tsv"))
    assert [row["outcome"] for row in rows] == ["unchanged", "unchanged", "repaired", "repaired"]
    assert ["only to share" in row["message"] for row in rows] == [False, False, True, False]
    assert "1 of the changed ones could have happened alone" in console
    story = " ".join(coeval("explain", "results", "c", "--repaired").split())
    assert "by the run's order" in story
    assert "given dates" not in story
    assert "3% to 13%" in Path("results/report.html").read_text()


def test_stored_trees_with_different_dates_are_refused(tmp_path):
    gene = "a[&&NHX:S=A];"
    write({"in/x/f.nhx": gene, "in/x/true_species_tree.nwk": "((A:3,B:3):1,(C:1,D:1):3);"})
    write({"in/y/g.nhx": gene, "in/y/true_species_tree.nwk": "((A:1,B:1):3,(C:3,D:3):1);"})
    error = execute(coeval_run("in", "--dates", "--repair"), tmp_path, 2)
    assert "in/x/f.nhx and in/y/g.nhx carry species trees with different dates" in error


def test_a_gene_that_returns_to_its_branch_has_no_route(tmp_path, coeval):
    species = "((A:1,B:1)ab:1,C:2)r;"
    write({"f.xml": xml("S@ab(T@A(A,>S@ab(A,x@B)),B)", species), "sp.nwk": species})
    flags = "--species-tree", "sp.nwk", "--dates", "--repair", "--transfers", "indirect"
    execute(coeval_run("f.xml", *flags, *TO_REPAIRS), tmp_path)
    story = " ".join(coeval("explain", "results", "--repaired").split())
    assert "After: transfer out of A and back" in story
    assert table(Path("results/repair/transfers.tsv")) == []


def test_too_many_species_are_refused_at_once(tmp_path):
    tree = "(" * 5000 + "s0" + "".join(f",s{n})" for n in range(1, 5001)) + ";"
    write({"f.nhx": "a[&&NHX:S=s0];", "sp.nwk": tree})
    error = execute(
        coeval_run("f.nhx", "--species-tree", "sp.nwk", "--repair", "--", "-n"), tmp_path, 2
    )
    assert "5,001 species, more than the limit of 5,000 for dating" in error
