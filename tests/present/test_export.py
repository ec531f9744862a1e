"""Exported histories are valid reconciliations, and read back as feasible."""

import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest

from coeval.checker.recorded import check_history
from coeval.model.gene_tree import GENE
from coeval.model.history import OUTSIDE
from coeval.model.verdict import Transfers
from coeval.present.export import recphyloxml
from coeval.present.export.histories import history_of, timeline
from coeval.reading.tools import nhx
from coeval.solver.solve import Solver
from tests import trees
from tests.conftest import table, unpack, write
from tests.reference.recorded import can_be_timed


def assert_is_a_reconciliation(history):
    """Binary, with every step, and in time even if transfers must be direct."""
    assert {len(children) for children in history.tree.children} <= {0, 2}
    assert history.has_every_step()
    check_history(history)
    assert can_be_timed(history, Transfers.DIRECT)
    _, happens = timeline(history, Transfers.DIRECT)
    date = history.on.time
    for v, (above, x) in enumerate(zip(history.tree.parent, history.place, strict=True)):
        assert not v or happens[above] < happens[v]
        if x != OUTSIDE:
            assert not x or (date[history.on.parent[x]], 0) < happens[v]
            assert happens[v] <= (date[x], 0)


@pytest.mark.parametrize("transfers", Transfers)
def test_random_scenarios(solve, transfers):
    kinds, genes = Counter(), []
    for random in trees.seeded(500):
        tree = trees.random_genes(random, "ABCDEF", 12)
        if scenario := Solver(tree, transfers).alone.scenario:
            history = history_of(tree, scenario)
            assert_is_a_reconciliation(history)
            kinds.update(
                re.findall(
                    r"<(\w+)[^<]*/></eventsRec>", text := recphyloxml.write(history, transfers)
                )
            )
            write({f"out/{len(genes):03}.xml": text})
            genes.append(str(tree.event.count(GENE)))
    rows = solve("out")
    assert [row["genes"] for row in rows] == genes
    assert {row["given_status"] for row in rows} == {"feasible"}
    assert len(kinds) == 6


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
