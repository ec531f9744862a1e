"""Files that could be misread or dropped, each with its right reading."""

import unicodedata

import pytest

from tests.conftest import write
from tests.reading.tools import samples
from tests.reading.tools.conftest import shape
from tests.reading.tools.samples import NHX, WITH_TRANSFER, WITHOUT_TRANSFER

PLAIN = samples.FORMATS["newick"][0]
PATTERN = {"species_pattern": "^(.)"}
ALE = samples.ale(samples.ALE_TREE)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a[&&NHX:S=A],b[&&NHX:S=A])D[&&NHX:S=x];", "D(A,A)"),
        ("(a[&&NHX:S=A],b[&&NHX:S=B])[&&NHX:S=x];", "S(A,B)"),
        ("(C_1,[a remark]\n(A_1,B_1)S)\nS;", "S(C,S(A,B))"),
        (f"Gene trees (GeneRax, run 2)\n1)\n{PLAIN}", WITHOUT_TRANSFER),
        (NHX.replace(":transferred=1]", "][&&nhx:transferred=1]"), WITH_TRANSFER),
        (samples.TC_RECON.replace("a2[A]", "a2[A][note]").replace("[t]", "[T]"), WITH_TRANSFER),
        (
            "[&R] " + samples.TC_RECON.replace("D,", "D,\n").replace("[t]b2[B]", "([t]b2[B])"),
            WITH_TRANSFER,
        ),
        ("(X,Y)\n//\n(a[X],b[Y])S", "S(X,Y)"),
        (ALE.replace("1,(C_1", "1,\n(C_1").replace(":0;", ":0\n//"), samples.FILLED_IN),
        (samples.NOTUNG.replace("ab,C)r]", "ab,\nC)r]").replace(";\n", ";"), WITH_TRANSFER),
        ("A title\n" + samples.PHYLOXML, WITHOUT_TRANSFER),
    ],
)
def test_one_tree(read, text, expected):
    assert [shape(family) for family in read(text, **PATTERN)] == [expected]


@pytest.mark.parametrize(
    "text",
    [
        "(a[&&NHX:S=A],b[&&NHX:S=B])T[&&NHX:S=x];",
        "(a[&&NHX:S=A],b[&&NHX:S=A])[&&NHX:S=x:d=Y];",
        NHX.replace("S=B:transferred", "S=B,transferred"),
        samples.XML.replace("<clade><name>A_2", "<Clade><eventsRec/></Clade><clade><name>A_2"),
    ],
)
def test_refused_rather_than_misread(read, text):
    assert [family.tree for family in read(text, **PATTERN)] == [None]


@pytest.mark.parametrize(
    ("text", "readable"),
    [
        (f"{NHX}>fam2 {NHX}{NHX}", "111"),
        (f"{PLAIN}C_1)S\n{PLAIN}\0\0\0\n{PLAIN}", "10101"),
        (f"one\n{PLAIN[:-2]}\ntwo\n{PLAIN[:-2]}", "11"),
        (f"f1\t{PLAIN}f2\t{PLAIN[:12]}\nf3\t{PLAIN}", "101"),
        (f"[&R] {PLAIN[:11]}\n[&R] {PLAIN}", "01"),
        (
            f"#NEXUS\nbegin trees;\ntree a = {PLAIN[:12]}\ntre b = {PLAIN}"
            f"tree c = '{PLAIN}tree d = {PLAIN}end;",
            "0101",
        ),
        (samples.RANGER + samples.RANGER[:70] + samples.RANGER, "101"),
        (samples.ale(samples.ALE_TREE, samples.ALE_TREE[9:-1], samples.ALE_TREE), "101"),
    ],
)
def test_every_tree_keeps_its_position(read, text, readable):
    assert "".join(str(int(f.tree is not None)) for f in read(text, **PATTERN)) == readable


def test_each_tc_recon_tree_has_the_species_tree_before_it(read):
    first, second = read("((A,B),C)\n(a[A],b[B])S\n((A,C),B)\n(a[A],b[B])S\n")
    assert (first.species_tree.name[2:], second.species_tree.name[2:]) == (
        ["A", "B", "C"],
        ["A", "C", "B"],
    )


def test_a_species_has_one_name(read):
    text = "(A_1[&&NHX:T=1],x[&&NHX:T=1])[&&NHX:D=Y];"
    assert shape(read(text, species_tree="sp.nwk")[0]) == "D(A,A)"
    assert shape(read(f"(é,{unicodedata.normalize('NFD', 'é')})D;", **PATTERN)[0]) == "D(é,é)"


@pytest.mark.parametrize(
    "text",
    [
        "g:1 A\ng:2 B\n",
        "#species\tgene\nA\tg:1\nB\tg:2;\n",
        "My map, second try\nspecies,gene\nA,g:1\nB,g:2\n",
        "Title\nAnother title\n'g:1'\t'A'\n'g:2'\t'B'\n",
        "My map\nA:g:1\nB:g:2\n",
        "note\tgene\tspecies\nx\tg:1\tA\ny\tg:2\tB\n",
    ],
)
def test_species_maps(read, text):
    write({"map": text})
    assert shape(read("('g:1','g:2')S;", species_map="map")[0]) == "S(A,B)"


def test_a_map_row_is_not_taken_for_a_title(coeval):
    write({"map": "A_1\tB\tnote\nB_1\tB\n", "f": PLAIN})
    assert "line 1: expected 2 columns" in coeval("solve", "f", "--species-map", "map", status=2)


def test_nexus_with_remarks(read):
    write(
        {
            "s": "[by hand]\n#NEXUS\nbegin trees;\ntranslate 1 A, [first]\n2 B, 3 C;\n"
            "tree t = ((1,2),3);\nend;"
        }
    )
    assert read(NHX, species_tree="s")[0].species_tree.leaf_of.keys() == set("ABC")


def test_no_gene_tree_file_of_a_folder_is_dropped(solve):
    wide = "fam1 (" + ",".join(f"(A_{i},B_{i})S" for i in range(6000)) + ")D;"
    trees = {"big.txt": wide, "t.txt": "tree1 = ((A_1, B_1)S, C_1)S;", "citation.nhx": NHX}
    trees |= {
        "fam_10species.nwk": PLAIN,
        "a.nwk": PLAIN,
        "b.nhx": NHX,
        "cut.json": samples.ASYMMETREE[:20],
    }
    trees |= {"G/reconciliations/f.xml": samples.XML, "G/second/reconciliations/g.xml": samples.XML}
    others = {
        "a.json": '{"run": 1}',
        "b.xml": "<beast></beast>",
        "G/species_trees/s.newick": "(A,B);",
    }
    write({f"in/{name}": text for name, text in (trees | others).items()})
    assert {row["source"] for row in solve("in", "--species-pattern", "^(.)")} == {
        f"in/{n}" for n in trees
    }


def test_orthofinder_never_assumes_that_there_are_no_duplications(solve):
    tree, table = "(A_1,A_2)n0;", "Orthogroup\tSpecies Tree Node\tGene Tree Node\nOG1\tA\tn0\n"
    write({"R/Gene_Duplication_Events/Duplications.tsv": table, "R/mine/f.nwk": "(A_1,A_2)D;"})
    write(
        {
            f"R/Resolved_Gene_Trees/{n}.txt": t
            for n, t in (("OG1 copy", tree), ("all", f"OG1:\n{tree}"), ("x", tree))
        }
    )
    assert [row["duplications"] for row in solve("R", "--species-pattern", "^(.)")] == [
        "1",
        "1",
        "",
        "1",
    ]
