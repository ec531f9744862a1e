"""The species tree through the workflow."""

import pytest

from coeval.io.newick_writer import write_topology
from coeval.model.rooting import rooted_above, smaller_side
from coeval.simulate.history import Rates
from tests.conftest import table, write
from tests.pipeline.running import coeval_run, execute, snakemake, to_tables
from tests.plain_sets import Design, PlainSet
from tests.trees import clades, species

DESIGN = Design(
    species=8, families=60, rates=Rates(0.6, 0.2, 0.4), sampled=1, from_root=1, lengths=True
)


def test_a_tree_without_its_root_gets_the_true_one(tmp_path):
    (simulated := PlainSet(DESIGN)).write(tmp_path)
    keys, true = {"input": "in", "reconcile": True, "batches": 2}, simulated.species_tree
    unrooted = write_topology(rooted_above(true.undated(), max(true.leaf_of.values())))
    leaf, _, rest = unrooted[1:-2].partition(",")
    write({tmp_path / "unrooted.nwk": f"({leaf},{rest[1:-1]});"})
    snakemake(tmp_path, "--until", "species", **keys, species_tree="unrooted.nwk", outdir="given")
    found = species((tmp_path / "given/species/species_tree.nwk").read_text())
    assert clades(found) == clades(true)
    roots = table(tmp_path / "given/species/roots.tsv")
    assert len(roots) == 13 and roots[0]["species"] == ",".join(smaller_side(true, 1))
    assert clades(species((tmp_path / "given/species/phylogram.nwk").read_text())) == clades(true)


def test_labelled_trees_are_judged_on_the_inferred_tree(tmp_path, coeval):
    coeval("simulate", "--outdir", "in", "--species", 6, "--families", 40, "--spoiled", 0)
    true = (tmp_path / "in/true_species_tree.nwk").read_text()
    to_tables(tmp_path, input="in", species_tree="infer", candidates="in/true_species_tree.nwk")
    results = tmp_path / "results"
    assert clades(species((results / "named_species_tree.nwk").read_text())) == clades(
        species(true)
    )
    assert {row["given_status"] for row in table(results / "families.tsv")} <= {"feasible", "empty"}
    compared = [
        (r["candidate"], r["robinson_foulds"]) for r in table(results / "species/candidates.tsv")
    ]
    assert compared == [("1", "0"), ("inferred", "0")]
    header, *lines = (results / "species/roots.sitelh").read_text().splitlines()
    sums = [sum(map(float, line.split()[1:])) for line in lines]
    assert header.split() == ["9", str(len(table(results / "species/likelihoods.tsv")))]
    assert sums == pytest.approx(
        [float(r["log_likelihood"]) for r in table(results / "species/roots.tsv")]
    )


def test_without_reconcile_plain_trees_give_a_tree_and_a_doubtful_root_is_said(tmp_path):
    sample = "((A_1,B_1),C_1,D_1);\n" * 30
    write({tmp_path / "in/f.ufboot": sample, tmp_path / "in/g.nwk": "((A_2,B_2),C_2,D_2);"})
    said = snakemake(tmp_path, input="in", species_tree="infer")
    for text in (said, (tmp_path / "results/report.html").read_text()):
        assert "inferred from 2 families" in text and "add --reconcile" in text
        assert "The root is open" in text and "histories rest on the root" in text
    assert "with replacement" not in (tmp_path / "results/methods.md").read_text()
    assert said.index("read 2 families from 2 files; 4 species") < said.index("rule topology")


def test_unclear_names_stop_the_run_at_once(tmp_path):
    write({tmp_path / "in/f.nwk": "((g1,g2),g3,g4);\n((g5,g6),g7,g8);"})
    assert "species_pattern" in execute(coeval_run("in", "--reconcile"), tmp_path, 2)
    assert not (tmp_path / "results").exists()
