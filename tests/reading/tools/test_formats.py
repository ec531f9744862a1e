"""Each format gives the tree that it holds, or a refusal that names the remedy."""

import pytest

from tests.conftest import write
from tests.reading.tools import samples
from tests.reading.tools.conftest import shape
from tests.reading.tools.samples import ARRIVAL, FORMATS, WITH_TRANSFER, clade, leaf, recphyloxml
from tests.trees import clades, species


@pytest.mark.parametrize("name", FORMATS)
def test_by_content_and_by_name(read, name):
    text, expected, stores_tree = FORMATS[name]
    for chosen in ("auto", name.split()[0]):
        (family,) = read(text, species_tree="auto" if stores_tree else "sp.nwk", format=chosen)
        assert (family.format, shape(family)) == (name.split()[0], expected)
        assert clades(family.species_tree) == clades(species("((A,B),C);"))
        assert family.omits_transfers == (
            expected == samples.WITHOUT_TRANSFER and name != "panther"
        )


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (clade("", "<speciationOut/>", leaf("B_1", ARRIVAL), leaf("A_1")), "T(>B,A)"),
        (leaf("B_1", f"<speciationLoss/><speciationOutLoss/>{ARRIVAL}"), "S(x,T(x,>B))"),
        (leaf("B_1", f"<branchingOutLoss/>{ARRIVAL}<speciationLoss/>"), "T(x,>S(x,B))"),
        (clade("", "<branchingOut/>", clade("", "<loss/>"), leaf("B_1", ARRIVAL)), "T(x,>B)"),
        (
            clade(
                "",
                "<branchingOut/>",
                leaf("C_1"),
                clade("", "<bifurcationOut/>", leaf("A_1", ARRIVAL), leaf("B_1", ARRIVAL)),
            ),
            "T(C,T(>A,>B))",
        ),
    ],
)
def test_recphyloxml_vocabularies(read, tree, expected):
    assert [shape(family) for family in read(recphyloxml(tree))] == [expected]


@pytest.mark.parametrize(
    "text",
    [
        samples.XML.replace("<recPhylo>", '<?xml version="1.0"?><recPhylo xmlns="urn:any">'),
        samples.XML.replace("</", "\0").replace("<", "<r:").replace("\0", "</r:"),
        samples.XML.replace("<recGeneTree>", "<!-- <phylogeny> --><recGeneTree>"),
        f"<recGeneTree><phylogeny>{samples.XML_TREE}</phylogeny></recGeneTree>",
    ],
)
def test_recphyloxml_wrappings(read, text):
    assert [shape(family) for family in read(text)] == [WITH_TRANSFER]


def test_several_species_trees_in_one_file_are_not_guessed_between(read):
    second = "<spTree><phylogeny><clade><name>Z</name></clade></phylogeny></spTree><recGeneTree>"
    (family,) = read(samples.XML.replace("<recGeneTree>", second))
    assert (shape(family), family.species_tree) == (WITH_TRANSFER, None)
    assert "2 species trees" in family.given_problem


@pytest.mark.parametrize(
    ("tree", "dated", "expected"),
    [
        ("(A_1.1:1,B_1.T@C->B:1).2:0;", False, "S(S(x,A),T(x,>B))"),
        ("(C_1:1,A_1.1.T@B->1:1).T@C->B:0;", False, "T(C,>T(x,>S(x,A)))"),
        ("(A_1.2:1,B_x.1.1:1).D@1:0;", False, "D(S(x,A),S(x,B))"),  # .2 and .1 end the genes' names
        ("(A_1.1:1,B_1.T@1|C@0|B:1).2:0;", True, "S(S(x,A),T(x,>B))"),
        ("(C_1:1,(A_1@0|A:1,B_1:1)Tb@0|B:1)T@1|C:0;", True, "T(C,T(>A,>B))"),
        ("((A_1@0|A:1,B_1@0|B:1)T@0|-1:1,C_1:1)T@1|C:0;", True, "T(T(>A,>B),C)"),
    ],
)
def test_ale_chains(read, tree, dated, expected):
    assert [shape(family) for family in read(samples.ale(tree, dated=dated))] == [expected]


def test_ale_species_with_dots(read):
    text = samples.ale(
        "(G.1-a:1,G.12-b.T@H.1->G.12:1).T@G.1->H.1:0;", species="((G.1,G.12)1,H.1)2;"
    )
    assert [shape(family) for family in read(text)] == ["T(G.1,>T(x,>G.12))"]


def test_generax_finds_the_recipient_whichever_child_it_is(read):
    swapped = samples.GENERAX.replace("S=C:D=N:H=Y@C@B", "S=B:D=N:H=Y@B@C")
    assert shape(read(swapped, species_tree="sp.nwk")[0]) == "S(D(S(A,B),A),T(x,>T(>C,B)))"
    write({"run/species_trees/inferred_species_tree.newick": samples.SPECIES_TREE})
    assert (
        shape(read(samples.GENERAX, "run/reconciliations/f_reconciliated.nhx")[0]) == WITH_TRANSFER
    )


def test_notung_losses(read):
    text = "((A_1[&&NHX:S=A],[B, C] of r *LOST[&&NHX:S=r])r1[&&NHX:S=r],C_1[&&NHX:S=C])[&&NHX:D=Y];"
    assert shape(read(text + "\n[&&NOTUNG-PARAMETERS:VERSION=2.6]")[0]) == "D(S(A,x),C)"


def test_ranger_dated_lines_and_several_trees(read):
    dated = samples.RANGER.replace("--> C, R", "--> C, Edge, Parent = n1, R")
    assert [shape(family) for family in read(samples.RANGER + dated)] == [WITH_TRANSFER] * 2


def test_ete3_root_without_tags(read):
    text = "((a[&&NHX:species=A],b[&&NHX:species=B])[&&NHX:evoltype=S],c[&&NHX:species=A]);"
    (family,) = read(text)
    assert shape(family) == "D(S(A,B),A)"
    assert "inferred" in family.note


def test_taxon_numbers_serve_unless_a_rule_gives_names(read):
    text = "(A_1[&&NHX:T=9606],B_1[&&NHX:T=9598])[&&NHX:D=N];"
    assert shape(read(text)[0]) == "S(9606,9598)"
    assert shape(read(text, species_pattern="(.)_")[0]) == "S(A,B)"


def test_species_overlap(read):
    text = "(((A_1,B_1)0.9,A_2,C_2),(C_1));"
    assert "species_overlap" in shape(read(text, species_tree="sp.nwk")[0])
    (family,) = read(text, species_tree="sp.nwk", species_overlap=True)
    assert shape(family) == "D(D(S(A,B),A,C),C)"
    assert family.omits_transfers


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("((A_1,B_1)T,C_1)S;", ["events Newick", "_reconciliated.xml"]),
        (samples.GENERAX, ["GeneRax NHX", "species_tree", "_reconciliated.xml"]),
        (samples.PANTHER.replace("1>0", "0>0"), ["PANTHER", "recPhyloXML"]),
        (
            samples.PHYLOXML.replace("<duplications>1</duplications>", "<type>transfer</type>"),
            ["phyloXML", "column"],
        ),
        ("((A_1,B_1).T@A->B:1,C_1).S@r:1;", ["AleRax", "_sample_N.xml"]),
        ("(A_1[ID=1 VERTEXTYPE=Leaf],B_1)[ID=0 FROMTOLINEAGE=(1,2)];", ["SaGePhy", "recPhyloXML"]),
        ("TIME\tEVENT\tNODES\n0\tO\tRoot\n", ["Zombi", "NHX"]),
        (recphyloxml(clade("", "<T/>", leaf("A_1"), leaf("B_1"))), ["Zombi", "NHX"]),
        ("(3<1>:0.1,4<2>:0.1)1:0.5;", ["AsymmeTree", "JSON"]),
        (samples.NHX.replace("transferred", "transfered"), ["'B_2'", "spell it 'transferred'"]),
        (samples.NHX.replace("=duplication", "=dup"), ["above 'A_1' and 'A_2'", "unknown event"]),
        (samples.NHX.replace("[&&NHX:event=transfer]", ""), ["above 'C_1' and 'B_2'", "no event"]),
        (samples.NHX.replace("],B_1", "]B_1"), ["line 1, column 4", "missing comma"]),
        (samples.NHX.replace(",B_1", ",,B_1"), ["stray comma"]),
        ("\n\n" + samples.NHX[1:], ["family.data, line 3, column", "outside all brackets"]),
        (samples.NHX.replace("A_2", "'A_2"), ["quote", "never closed"]),
        (samples.XML.replace("<duplication/>", ""), ["line 7, column 1", "no event"]),
        (samples.XML.replace("</name>\n<eventsRec><dup", "\n<eventsRec><dup"), ["XML is damaged"]),
        (samples.RANGER.replace("A_2: Leaf Node\n", ""), ["line 13", "the leaf 'A_2'"]),
        ("(A_1,Z_1)S;", ["'A_1'", "species_map, species_pattern or species_tree"]),
        ("", ["empty"]),
        (b"PK\x03\x04\0\0\0\0\x01\x02\x03\x04", ["not text"]),
    ],
)
def test_refusals(read, text, words):
    (family,) = read(text)
    assert family.tree is None
    assert all(word in family.note for word in words), family.note


@pytest.mark.parametrize(
    "damaged",
    [
        samples.NHX[:50] + "\n",
        samples.NHX[:18] + "\n",
        samples.NHX[30:],
        "'" + samples.NHX,
        samples.NHX.replace("]", "", 1),
    ],
)
def test_a_damaged_newick_tree_costs_its_neighbours_nothing(read, damaged):
    families = read(samples.NHX + damaged + samples.NHX)
    assert [family.tree is not None for family in families] == [True, False, True]


def test_a_damaged_xml_tree_costs_its_neighbours_nothing(read):
    families = read(recphyloxml(samples.XML_TREE, samples.XML_TREE[:200], samples.XML_TREE))
    assert [family.tree is not None for family in families] == [True, False, True]


@pytest.mark.parametrize(
    "text",
    [
        samples.XML.removesuffix("</recPhylo>\n"),
        samples.ale(samples.ALE_TREE).replace("1 rec", "9 rec"),
    ],
)
def test_a_file_cut_between_trees_says_so(read, text):
    assert [family.tree is not None for family in read(text)] == [True, False]
