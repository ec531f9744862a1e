"""Commands on a sampled family, and on several families."""

import re
import shlex
from math import comb
from pathlib import Path

import pytest
from ete3 import Tree

from coeval.results.roster import sample_numbers
from tests import runs
from tests.conftest import table
from tests.present.test_pictures import texts


@pytest.fixture
def results(once):
    return once(runs.sampled) / "results"


def test_explain_sums_up_and_says_how_to_see_one_sample(results, coeval):
    row = min(table(results / "samples.tsv")[3:], key=lambda row: int(row["recorded_feasible"]))
    summary = coeval("explain", results, row["family"])
    assert len(summary.splitlines()) < 45
    assert re.search(rf"As recorded:.*feasible [\d.]+% \({row['recorded_feasible']}\)", summary)
    assert "The commonest conflicts" in summary
    one, every, repair = (
        shlex.split(line)[1:] for line in re.findall("coeval explain .*", summary)
    )
    assert "As recorded: time_conflict" in coeval(*one)
    assert coeval(*every).count("Status: ") == runs.SAMPLES
    assert "Repaired at a cost" in coeval(*repair)
    assert "from 8 to 13" in coeval("explain", results, "fam1", "--sample", 1, status=2)


def test_draw_shows_the_presence_on_each_branch(results, coeval):
    drawn = texts(coeval("draw", results, "fam1", "fam2"))
    assert {"fam1 (6 samples)", "fam2 (6 samples)", "Presence"} < set(drawn)
    rows = [r for r in table(results / "family_branches.tsv") if r["family"] in ("fam1", "fam2")]
    shares = [f"{round(float(row['presence']), 2):g}" for row in rows if float(row["presence"])]
    assert all(drawn.count(share) >= shares.count(share) for share in shares)
    assert len(set(shares)) > 2


def test_draw_gives_each_family_a_colour_in_one_tree(results, coeval):
    svg = coeval("draw", results, "fam1", "fam2", "fam3", "--sample", 9, "--repaired")
    assert {f"fam{i}, sample 9" for i in (1, 2, 3)} < set(texts(svg))
    assert all(svg.count(colour) > 10 for colour in ("#0072b2", "#e69f00", "#009e73"))
    assert "Presence" not in svg
    many = [f"fam{i}" for i in range(9)]
    assert "too many to tell apart" in coeval("draw", results, *many, status=2)


def test_a_species_tree_that_is_not_the_users_is_announced(once, coeval):
    results = once(runs.single_trees) / "results"
    rows = table(results / "families.tsv")
    family = next(
        r["family"]
        for r in rows
        if (r["status"], r["given_status"]) == ("feasible", "triplet_conflict")
    )
    assert "It is not the given tree." in coeval("draw", results, family)


def test_one_sample_is_drawn_as_the_history_that_it_is(once, coeval):
    results = once(runs.redrawn) / "results"
    for flags, title in (([], "feasible as recorded"), (["--repaired"], "redrawn")):
        drawn = texts(coeval("draw", results, "family13", "--sample", 1, *flags))
        assert f"family13, sample 1: {title}" in drawn
        assert any(text.startswith("sp04_g") for text in drawn)
    assert "Alone" not in coeval("explain", results, "family13", "--repaired")
    assert "After minus before" in (results / "plots/repair.svg").read_text()


@pytest.mark.parametrize("packed", ["", ".gz", ".bz2", ".xz"])
def test_a_sample_has_the_number_of_its_file(packed):
    assert sample_numbers([f"f_sample_{n}.xml{packed}" for n in (0, 10, 2)], 3) == [0, 10, 2]


def test_a_gene_and_a_consensus_from_the_command_line(once, coeval):
    results = once(runs.tutorial) / "tutorial"
    trees = {row["family"]: row["newick"] for row in table(results / "gene_trees.tsv")}
    coeval("export", results, "family13", "-o", "family.nwk")
    assert Path("family.nwk").read_text() == trees["family13"] + "\n"
    assert "60 consensus trees" in coeval("export", results, "--consensus", "--outdir", "all")
    genes = [row for row in table(results / "genes.tsv") if row["family"] == "family13"]
    assert len(table(coeval("export", results, "family13", "--pairs"))) == comb(len(genes), 2)
    assert genes[0]["gene"] in texts(coeval("draw", results, "family13", "--consensus"))
    assert f"{genes[0]['gene']} (a gene of " in coeval("explain", results, genes[0]["gene"])
    assert "No gene of a reconciled family" in coeval("explain", results, "nobody", status=2)
    assert "would hold Newick" in coeval(
        "export", results, "family13", "--consensus", "-o", "x.xml", status=2
    )


def test_other_tools_histories_have_a_consensus_without_by_gene(once, coeval):
    results = once(runs.sampled) / "results"
    recorded, repaired = (
        Tree(
            coeval("export", results, "fam1", "--consensus", *flag),
            format=1,
            quoted_node_names=True,
        )
        for flag in ([], ["--repaired"])
    )
    assert len(recorded) > 1 and sorted(recorded.get_leaf_names()) == sorted(
        repaired.get_leaf_names()
    )
