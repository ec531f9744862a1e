"""What each tool leaves in its folder gives each family once, with the events that it meant."""

import pytest

from tests.conftest import write
from tests.reading.tools import samples
from tests.reading.tools.conftest import shape
from tests.written import SPECIES, gene_xml, xml

PLAIN = "S@r(S@ab(A,B),S@cd(C,D))"
MOVED = "S@r(S@ab(A,T@B(B,>C)),S@cd(C,D))"
ECCETERA = "kin_reconciliationsFile_canonical_{}.recPhyloXML"
GENERAX_NHX = "((A_1{A},{0}_1{1})n{ab},(C_2{C},D_1{D})n{cd})n{r};\n"
TAGS = {name: f"[&&NHX:S={name}:D=N:H=N:B=1]" for name in ("A", "B", "C", "D", "ab", "cd", "r")}


def generax_nhx(second="B"):
    return GENERAX_NHX.format(second, TAGS[second], **TAGS)


def cells(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("S@ab(A,T@B(x@B,C))", "S(A,T(x,>C))"),
        ("S@ab(A,T@B(>B,>C))", "S(A,T(B,>C))"),
        ("S@ab(A,>T@B(B,>C))", "S(A,T(B,>C))"),
    ],
)
def test_eccetera_has_its_transfers_where_the_branch_changes(read, written, meant):
    (family,) = read(xml(written), ECCETERA.format("symmetric"))
    assert shape(family) == meant


def test_eccetera_three_files_are_samples(solve):
    write({f"in/{ECCETERA.format(k)}": xml(MOVED) for k in ("symmetric", "asymmetric", "random")})
    assert cells(solve("in"), "family", "transfers") == [("kin", "1")] * 3


@pytest.mark.parametrize(
    ("fuller", "lesser"), [("kin.ntg.xml", "kin.ntg"), ("kin_recs.recphylo.xml", "kin_recs.nhx")]
)
def test_a_family_is_read_from_its_fuller_copy(solve, fuller, lesser):
    write({f"in/{fuller}": xml(MOVED), f"in/{lesser}": samples.NOTUNG})
    assert cells(solve("in"), "family", "source") == [("kin", f"in/{fuller}")]


def test_generax_samples(solve, remarks):
    write(
        {
            "run/species_trees/inferred_species_tree.newick": SPECIES,
            "run/results/kin/geneTree.newick": "((A_1,B_1),(C_2,D_1));",
            "run/reconciliations/kin_reconciliated.xml": xml(PLAIN),
            "run/reconciliations/kin_samples.nhx": generax_nhx() * 3,
        }
    )
    assert cells(solve("run/reconciliations/kin_samples.nhx"), "family") == [("kin",)] * 3
    assert cells(solve("run"), "family") == [("kin",)]
    assert "give the *_samples.nhx files" in remarks("run")


def test_generax_nhx_says_what_it_omits(solve):
    write({"run/species_trees/inferred_species_tree.newick": SPECIES})
    write({"run/reconciliations/kin_reconciliated.nhx": generax_nhx("C")})
    (row,) = solve("run")
    assert (row["given_status"], row["transfers"]) == ("feasible", "1")
    assert "omits some transfers" in row["message"]
    assert "_reconciliated.xml" in row["message"]


@pytest.mark.parametrize("name", ["kin_sample_{}.xml", "kin_{}.xml"])
def test_alerax_samples_and_dates(solve, coeval, name):
    write({f"run/reconciliations/all/{name.format(i)}": xml(MOVED) for i in range(2)})
    write({"run/reconciliations/summaries/kin_consensus_50.newick": "((A_1,B_1),C_1);"})
    write({"run/species_trees/inferred_species_tree.newick": SPECIES})
    assert cells(solve("run", "--dates"), "family", "given_status") == [("kin", "feasible")] * 2
    unit_lengths = "((A:1,B:1)ab:1,(C:1,D:1)cd:1)r;"
    write({"run/species_trees/inferred_species_tree.newick": unit_lengths})
    assert "lengths are all 1" in coeval("solve", "run", "--dates", status=2)


def test_ale_evaluate(solve):
    text = samples.ale("((A_1:1,B_1:1).1:1,C_1:1).T@1->C:0;", species="((A,B)1,C)2;")
    write({"kin.uml_rec": text.replace("#ALEml_undated", "#ALEevaluate")})
    assert cells(solve("kin.uml_rec"), "family", "given_status") == [("kin", "feasible")]


def test_ale_places_imply_a_dropped_transfer(read):
    (family,) = read(samples.ale("(A_1:1,C_1:1).1:0;", species="((A,B)1,C)2;"))
    assert shape(family) == "S(A,T(x,>C))"


def test_artra_numbers_its_leaves(solve):
    lines = [
        " ------------ Reconciliation for Gene Tree 1 (rooted) -------------",
        "Species Tree: ", "((A,B)ab,C)r;", "", "Gene Tree: ", "((A,C)m2,B)m1;", "",
        "Reconciliation:", "A_0: Leaf Node", "C_1: Leaf Node",
        "m2 = LCA[A,C]: Additive Transfer, Mapping --> A, Recipient --> C",
        "B_2: Leaf Node", "m1 = LCA[A,B]: Speciation, Mapping --> ab", "",
        "The minimum reconciliation cost is: 3 (Duplications: 0, Transfers: 1, Losses: 0)",
    ]  # fmt: skip
    write({"out.txt": "\n".join(lines)})
    assert cells(solve("out.txt"), "given_status", "genes", "transfers") == [("feasible", "3", "1")]


def test_decostar_locations_are_node_ids(solve):
    def clade(name, number, inside=""):
        return f"<clade><name>{name}</name><node_id>{number}</node_id>{inside}</clade>"

    tree = clade("", 4, clade("", 3, clade("A", 0) + clade("B", 1)) + clade("C", 2))
    write({"run/speciesTree.phyloxml": f"<phyloxml><phylogeny>{tree}</phylogeny></phyloxml>"})
    write({"run/reconciliations.xml": f"<recPhylo>{gene_xml('S@4(S@3(0,1),2)')}</recPhylo>"})
    assert cells(solve("run"), "given_status", "species") == [("feasible", "3")]


def test_notung_nhx_shows_a_dropped_transfer(read):
    (family,) = read("((B_1[&&NHX:S=B],C_1[&&NHX:S=C])n7[&&NHX:S=B],A_1[&&NHX:S=A])[&&NHX:S=ab];")
    assert "'n7'" in family.note
    assert "a transfer was dropped" in family.note


def orthofinder(trees, species):
    columns = "Orthogroup\tSpecies Tree Node\tGene Tree Node\tSupport\tType\tGenes 1\tGenes 2\n"
    write(
        {
            "run/Gene_Duplication_Events/Duplications.tsv": columns,
            "run/Resolved_Gene_Trees/Resolved_Gene_Trees.txt": trees,
            "run/Species_Tree/SpeciesTree_rooted_node_labels.txt": species,
        }
    )


@pytest.mark.parametrize("other", ["E.coli", "E"])
def test_orthofinder_species_with_dots(solve, other):
    gene = other.replace(".", "_")
    orthofinder(f"OG0000001: (({gene}_x,E_k_12_x)n1,C_x)n0;\n", f"(({other},E.k.12)N1,C)N0;")
    assert cells(solve("run"), "given_status", "species") == [("feasible", "3")]


def test_orthofinder_names_its_families_and_leaves_polytomies(solve):
    orthofinder("OG0000002: ((A_x,A_y,B_x)n1,C_x)n0;\nOG0000009: (A_z,C_z)n0;\n", "((A,B)N1,C)N0;")
    assert cells(solve("run"), "family", "status") == [
        ("OG0000002", "feasible"),
        ("OG0000009", "feasible"),
    ]


def test_one_inner_name_is_no_format(solve):
    write({"g.nwk": "((A_1,B_1)H,C_1);"})
    (row,) = solve("g.nwk", "--species-overlap", "--species-pattern", "(.*)_")
    assert row["status"] == "feasible"


def test_trees_without_events_are_counted_in_one_line(solve, remarks):
    write({f"in/start{i}.nwk": "((A_1,B_1)90,C_1);" for i in range(3)})
    assert "species_overlap" in remarks("in", status=2)
    write({"in/kin.xml": xml(PLAIN), "in/cut.xml": xml(PLAIN)[:-200]})
    assert cells(solve("in"), "family", "status") == [("cut", "unreadable"), ("kin", "feasible")]
    assert remarks("in").count("3 files of trees without events") == 1
