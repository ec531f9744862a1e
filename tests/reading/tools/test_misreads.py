"""Files that were once misread, each with its right value."""

import re
from pathlib import Path

import pytest

from tests.conftest import table, write
from tests.pipeline.running import to_tables
from tests.reading.tools import samples
from tests.written import SPECIES, xml

RAX_OPENING = '<recPhylo xsi:schemaLocation="http://www.recg.org ./recGeneTreeXML.xsd">'
DEEP = "(((A:1,B:1)ab:3,E:4)x:1,((C:2,D:2)cd:1,F:3)y:2)r;"


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def from_rax(text, species=SPECIES):
    return xml(text, species).replace("<recPhylo>", RAX_OPENING)


def test_the_speciations_that_ale_drops_are_filled_in(solve, tmp_path):
    write({"in/f.uml_rec": samples.ale("(A_1:1,C_1:1).2:0;")})
    assert columns(solve("in"), "losses") == [("1",)]
    to_tables(tmp_path, input="in")
    rows = columns(table(Path("results/branches.tsv")), "branch", "speciations", "losses", "copies")
    assert rows[1:4] == [("1", "1", "0", "1"), ("A", "0", "0", "1"), ("B", "0", "1", "0")]


def test_alerax_is_known_by_its_files(solve, remarks):
    write({f"in/kin_{n}.xml": from_rax("T@ab(S@ab(A,B),>A)") for n in range(3)})
    write({"in/other_1.xml": from_rax("S@ab(A,B)"), "in/other_2.xml": from_rax("S@cd(C,D)")})
    rows = solve("in", "--transfers", "auto")
    assert [row["family"] for row in rows] == ["kin"] * 3 + ["other_1", "other_2"]
    assert {row["recorded_status"] for row in rows} == {"feasible"}
    assert "auto" not in remarks("in", "--transfers", "auto")


def test_auto_warns_where_it_cannot_tell_the_tool(remarks):
    write({"sent.xml": xml("T@A(A,>C)"), "vertical.xml": xml("S@ab(A,B)")})
    assert "so direct was taken" in remarks("sent.xml", "--transfers", "auto")
    assert not remarks("vertical.xml", "--transfers", "auto") + remarks("sent.xml")


def test_an_export_carries_its_kind_of_transfer(coeval, solve):
    write({"f.xml": xml("T@ab(S@ab(A,B),>A)")})
    coeval("export", "f.xml", "--given", "--transfers", "indirect", "-o", "out.xml")
    rows = solve("out.xml", "--transfers", "auto")
    assert columns(rows, "recorded_status", "losses") == [("feasible", "0")]
    assert solve("out.xml")[0]["recorded_status"] == "time_conflict"


def test_numbered_families_of_eccetera(solve):
    for number in (1, 2):
        for kind in ("symmetric", "asymmetric", "random"):
            write(
                {f"run/reconciliationsFile_{number}_canonical_{kind}.recPhyloXML": xml("T@A(A,C)")}
            )
    assert (
        columns(solve("run"), "family", "transfers") == [("run_1", "1")] * 3 + [("run_2", "1")] * 3
    )


def test_the_files_of_ales_mcmc(solve):
    tree = "((A_1:1,B_1:1).1:1,C_1:1).2:0;"
    write({"in/kin.ale.umcmc_rec": samples.ale(tree, tree), "in/kin.ale_umcmc.csv": "Iteration\n"})
    write({"in/kin.ale.ucons_mcmc_tree": "#ALEmcmc_undated\n(A_1:1,B_1:1,C_1:1);\n"})
    assert columns(solve("in"), "family", "status") == [("kin", "feasible")] * 2


@pytest.mark.parametrize(
    ("text", "log"),
    [
        ("S@x(T@A(A,>S@cd(C,D)),E)", ""),
        ("T@E(E,>T@A(A,>S@cd(C,D)))", "alerax -f families.txt --prune-species-tree"),
    ],
)
def test_an_event_on_a_pruned_tree_may_lie_anywhere_on_its_path(coeval, solve, text, log):
    """B is in neither family, so the donor that is written as A may be ab."""
    write({"run/reconciliations/all/f_sample_0.xml": xml(text, DEEP), "run/alerax.log": log})
    write({"dated.nwk": DEEP})
    dated = "--species-tree", "dated.nwk", "--dates", "--transfers", "auto"
    assert solve("run", *dated)[0]["recorded_status"] == "feasible"
    coeval("export", "run", "--given", *dated, "-o", "out.xml")
    assert solve("out.xml", *dated)[0]["recorded_status"] == "feasible"


def test_a_pruned_donor_orders_no_speciation_on_its_path(tmp_path):
    import coeval

    text = xml("S@x(T@A(A,>S@cd(C,D)),E)", DEEP)
    write({tmp_path / f"f{n}_sample_{i}.xml": text for n in range(30) for i in range(2)})
    assert coeval.date_speciations(tmp_path, dating_sweeps=300).constraints == [("x", "cd")]


@pytest.mark.parametrize(
    ("text", "transfers", "losses"),
    [("S@r(S@ab(A,B),T@cd(>C,A))", "2", "1"), ("T@C(C,A)", "1", "0")],
)
def test_an_arrival_without_its_mark(solve, text, transfers, losses):
    write({"f.xml": xml(text)})
    rows = solve("f.xml", "--transfers", "indirect")
    assert columns(rows, "recorded_status", "transfers", "losses") == [
        ("feasible", transfers, losses)
    ]


@pytest.mark.parametrize("name", ["-1", "UNSAMPLED"])
def test_a_species_with_the_name_that_tools_give_the_outside(coeval, solve, name):
    genes = f"(a[&&NHX:S=A],g[&&NHX:S='{name}':transferred=1])[&&NHX:event=transfer];"
    write({"f.nhx": genes})
    coeval("export", "f.nhx", "-o", "out.xml")
    assert columns(solve("out.xml"), "recorded_status", "transfers") == [("feasible", "1")]


def test_an_export_has_a_branch_for_its_root(coeval, solve):
    write({"f.xml": xml("O(>A,>B)")})
    genes = coeval("export", "f.xml", "--given").partition("<recGeneTree>")[2]
    assert re.search(r"<eventsRec><(.*?)/>", genes)[1] == 'branchingOut speciesLocation="r"'


def test_the_newick_of_decostar(solve):
    kept = "((A@a|Extant|0|0,A@b|Extant|0|0)1|Dup|0|NOTS,2|Loss|1|NOTS)3|Spe|2|NOTS;"
    sent = "(A@a|Extant|0|0,((C@c|Extant|3|0)1|Reception|3|0)2|Null|-1|0)3|SpeOut|0|0;"
    write({"run/x.reconciliations.newick": f">family 0\n{kept}\n>family 1\n{sent}\n"})
    write({"run/x.speciesTree.newick": "((A@0:1,B@1:1)2:1,C@3:2)4;"})
    found = columns(solve("run"), "recorded_status", "genes", "duplications", "transfers", "losses")
    assert found == [("feasible", "2", "1", "0", "1"), ("feasible", "2", "0", "1", "0")]


@pytest.mark.parametrize(
    ("name", "block"), [("f.fas.splits.nex", "Splits"), ("alignment.nex", "DATA")]
)
def test_nexus_without_trees_is_passed_over(solve, name, block):
    write({f"in/{name}": f"#nexus\nBEGIN {block};\nEND;\n", "in/f.nhx": samples.NHX})
    assert columns(solve("in"), "family") == [("f",)]


@pytest.mark.parametrize(
    ("tree", "text"),
    [
        ("((x1,x2),(y1,y2));", "A:x1,x2\nB:y1,y2\n"),
        ("((x1,x2),(y1,y2));", "A:x1,x2,x3\nB:y1,y2\nC:z\n"),
        ("((x_1,x_2),(x_y1,x_y2));", "x_*\tA\nx_y*\tB\n"),
        ("(('c:1','c:2'),('c:3','c:4'));", "c:1,A\nc:2,A\nc:3,B\nc:4,B\n"),
    ],
)
def test_the_maps_of_astral_and_stag(solve, tree, text):
    write({"f.nwk": tree, "map": text})
    rows = solve("f.nwk", "--species-overlap", "--species-map", "map")
    assert columns(rows, "status", "species", "duplications") == [("feasible", "2", "2")]


@pytest.mark.parametrize("trees", [1, 150])
def test_each_species_tree_may_follow_its_gene_trees(solve, trees):
    documents = []
    for genes, species in (("S@x(A,B)", "((A,B)x,C)r;"), ("S@x(A,C)", "((A,C)x,B)r;")):
        start, stored, gene_tree = xml(genes, species).split("\n", 2)
        gene_tree, end = gene_tree.rsplit("\n", 2)[:2]
        documents += start, gene_tree * trees, stored, end
    write({"f.xml": "\n".join(documents)})
    assert columns(solve("f.xml"), "recorded_status") == [("feasible",)] * 2 * trees
