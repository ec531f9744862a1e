"""Exported histories are valid reconciliations, and read back as feasible."""

from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest

from coeval.export import recphyloxml
from coeval.export.history import Kind, spell_out
from coeval.model.gene_tree import GENE
from coeval.model.verdict import Transfers
from coeval.solver.solve import Solver
from coeval.tools import nhx
from tests import trees
from tests.conftest import table, unpack, write


def assert_is_a_reconciliation(history):
    steps, tree = history.steps, history.species_tree
    for i, step in enumerate(steps):
        below = [other.lineage for other in steps if other.lineage.parent == i]
        x = step.lineage.branch
        assert len(below) == (0 if step.kind in (Kind.GENE, Kind.LOSS) else 2)
        assert i == 0 or steps[step.lineage.parent].time < step.time
        if not step.lineage.outside:
            assert (x == 0 or tree.time[tree.parent[x]] < step.time) and step.time <= tree.time[x]
        stay = [c.branch for c in below if not c.arrived and not c.outside]
        expected = {
            Kind.SPECIATION: tree.children[x],
            Kind.DUPLICATION: [x, x],
            Kind.DEPARTURE: [x],
        }
        assert stay == expected.get(step.kind, [])


@pytest.mark.parametrize("transfers", Transfers)
def test_random_scenarios(solve, transfers):
    kinds, genes = Counter(), []
    for random in trees.seeded(500):
        tree = trees.random_genes(random, "ABCDEF", 12)
        if scenario := Solver(tree, transfers).alone.scenario:
            history = spell_out(tree, scenario)
            assert_is_a_reconciliation(history)
            kinds.update(step.kind for step in history.steps)
            write({f"out/{len(genes):03}.xml": recphyloxml.write(history)})
            genes.append(str(tree.event.count(GENE)))
    rows = solve("out")
    assert [row["genes"] for row in rows] == genes
    assert {row["given_status"] for row in rows} == {"feasible"}
    assert set(kinds) == set(Kind)


def test_implied_losses_and_the_table(coeval):
    write({"f.nhx": nhx.write(trees.genes("D(S(A,B),T(A,>B))"))})
    assert coeval("export", "f.nhx").count("<loss ") == 1
    coeval("export", "f.nhx", "--output", "f.tsv")
    rows = [(r["event"], r["species_branch"], r["at"]) for r in table(Path("f.tsv"))]
    assert rows[:2] == [("duplication", "n1", "edge"), ("speciation", "n1", "vertex")]
    assert rows[4:] == [("transfer", "A", "edge"), ("gene", "A", "vertex"), ("gene", "B", "vertex")]


def test_names_stay_text_and_inside_the_folder(coeval):
    genes = "'<script>&\x01'[&&NHX:S='a\"<b>'],'=1+1'[&&NHX:S=B]"
    write({"in/a/f.nhx": f"({genes})[&&NHX:event=speciation];"})
    write({"in/b/f.nhx": nhx.write(trees.genes("S(A,A)"))})
    assert "1 feasible tree written" in coeval("export", "in", "--outdir", "out")
    names = [e.text for e in ElementTree.parse("out/a%2Ff.xml").iterfind(".//{*}name")]
    assert {"<script>&\ufffd", 'a"<b>', "=1+1"} <= set(names)
    assert table(coeval("export", "in/a", "--table"))[2]["name"] == "'=1+1"
    assert "has no scenario" in coeval("export", "in/b", status=2)
    assert "2 trees match" in coeval("export", "in", status=2)


@pytest.mark.parametrize(("transfers", "feasible"), [("direct", 610), ("indirect", 885)])
@pytest.mark.thorough
def test_paramecium_reads_back(coeval, solve, tmp_path, transfers, feasible):
    folder = unpack("generax-paramecium", tmp_path)
    coeval("export", folder, "--outdir", "out", "--transfers", transfers, "--species-tree", "none")
    assert Counter(row["given_status"] for row in solve("out")) == {"feasible": feasible}
