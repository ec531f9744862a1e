"""Files as people save them give the result of the clean file."""

import bz2
import gzip
import lzma
import re

import ete3
import pytest

from coeval.errors import InputError
from coeval.io import newick_writer
from coeval.model.gene_tree import GeneTree
from coeval.reading.tools import nhx
from tests.conftest import write
from tests.reading.tools import samples
from tests.reading.tools.conftest import shape
from tests.reading.tools.samples import FORMATS, NHX, WITH_TRANSFER
from tests.trees import clades, genes, random_genes, random_species_tree, seeded, species

SAVED = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n \n" + text.replace("\n", "\n\n"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "no last line end": str.rstrip,
}


@pytest.mark.parametrize("saving", SAVED)
def test_every_format_however_saved(read, saving):
    write({"sp.nwk": SAVED[saving](samples.SPECIES_TREE)})
    for text, expected, _ in FORMATS.values():
        assert [shape(f) for f in read(SAVED[saving](text), species_tree="sp.nwk")] == [expected]


@pytest.mark.parametrize(
    "text",
    [
        NHX.replace(",", ",\n  ").replace(")", "\n)"),
        NHX.replace("(", "(\n").replace("[", " ["),
        NHX.replace(";", ""),
        f"My trees (second run)\n# a comment\n>family 1\n{NHX}//\n",
        f"family_1\t{NHX}",
        f"[&R] {NHX}",
        f"[made on a\nMonday]\n{NHX}",
        NHX.replace("A_1[", "A_1[&x=1,y=2]:1e-3[note; (really)]["),
        NHX.replace(")[", ")100:0.5["),
        NHX.replace(")[", ")95/0.9["),
        NHX.replace("A_1", "'A (1): it''s; [so]'"),
        NHX.replace("A_1", '"A 1"').replace("S=A", "S='A'"),
        NHX.replace("A_1", "5'UTR"),
        NHX.replace("speciation", "Speciation").replace("duplication", "DUPLICATION"),
        NHX.replace("B_2[&&NHX:S=B:transferred=1]", "((B_2[&&NHX:S=B:transferred=1]):1)"),
        f"({NHX[:-2]});",
        f"#NEXUS\nbegin trees;\ntranslate 1 'A 1';\ntree t = [&R] {NHX.replace('A_1', '1')}end;",
    ],
)
def test_newick_as_people_write_it(read, text):
    assert [shape(family) for family in read(text)] == [WITH_TRANSFER]


@pytest.mark.parametrize(
    "between", [";", "; ", ";\n//\n", "\n", "\n//\n", ";\n\ntitle\n", ";\n\ufeff"]
)
def test_separators(read, between):
    assert [shape(f) for f in read(NHX.replace(";\n", between) + NHX)] == [WITH_TRANSFER] * 2


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_accents(read, encoding):
    (family,) = read(NHX.replace("S=A", "S=Aé").encode(encoding), "dossier {été} 1/f.nhx")
    assert family.tree.species_names == ["Aé", "B", "C"]


@pytest.mark.parametrize(
    "text",
    [
        "[&R] ((A,B)100,\n'C')100",
        "title\n(((A):1,B[x]),C);\n",
        "#NEXUS\nBEGIN TAXA; TAXLABELS A B C; END;\nBEGIN TREES;\n TRANSLATE 1 A,\n 2 'B', 3 C;\n"
        " TREE * t [&lnP=-1] = [&R] ((1[&h={1,2}]:1,2:1):1,3:2);\nEND;",
        samples.XML,
        samples.ale(samples.ALE_TREE),
        '{"label": 0, "_child0": {"label": 1, "_child0": {"label": "A"}, "_child1":'
        ' {"label": "B"}}, "_child1": {"label": "C"}}',
    ],
)
def test_species_tree_files(read, text):
    write({"given": text})
    assert clades(read(NHX, species_tree="given")[0].species_tree) == clades(species("((A,B),C);"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("((A,B),A);", "'A' 2 times"),
        ("((A,B),);", "no name"),
        ("(A,B);\n(A,C);", "more than one tree"),
        ("\n((A,B),C;", "line 2, column 9"),
        ("", "no tree"),
    ],
)
def test_a_bad_species_tree_stops_the_run(read, text, cause):
    write({"given": text})
    with pytest.raises(InputError, match=f"^species_tree given: .*{cause}"):
        read(NHX, species_tree="given")


@pytest.mark.parametrize(
    "text",
    [
        "g1\tA\ng2\tB\ng3\tB\n",
        "gene,species\n g1 , A \ng2,B\n\n,\ng3,B",
        'Gene ID;Species name\r\n"g1";"A"\r\ng2;B;\r\ng3;B\r\n',
        "My mapping table\ng1   A\ng2 B\ng3 B\n",
        "species\tgene\nA\tg1\nB\tg2\nB\tg3\n",
        "A:g1\nB: g2; g3\n",
        "g1\tA\ng2\tB\ng3\tB\n".encode("utf-16"),
    ],
)
def test_species_maps(read, text):
    write({"map": text})
    assert shape(read("(g1,(g2,g3)D)S;", species_map="map")[0]) == "S(A,D(B,B))"


def test_a_gene_under_two_species_stops_the_run(read):
    write({"map": "g1 A\ng1 B\n"})
    with pytest.raises(InputError, match="species_map map: line 2: the gene 'g1'"):
        read("(g1,g2)S;", species_map="map")


def test_the_order_of_the_rules_for_species(read):
    write({"map": "A_x_1 M\nstated M\n", "sp.nwk": "(A,A_x,A_xy);"})
    text = "(stated[&&NHX:S=F],A_x_1,A_x_p2,A_x_3,A_x,A_xz)D;"
    config = {"species_map": "map", "species_pattern": r"_(p)\d", "species_tree": "sp.nwk"}
    assert shape(read(text, **config)[0]) == "D(F,M,p,A_x,A_x,A)"
    note = shape(read("(A,Ax)D;", **config)[0])
    assert re.search("'Ax'.*species_map.*species_pattern.*species tree", note)


@pytest.mark.parametrize(
    "name", ["a b", "it's", "a:b;c", "(a,b)", "[x]", "a'] b", "=1+1", "é<b>", "#1", '"q"']
)
def test_what_we_write_reads_back(read, name):
    shaped = genes("T(A,>B)")
    tree = GeneTree.build(
        shaped.parent, shaped.event, shaped.transferred, [name] * 3, ["", name, "B"]
    )
    assert read(nhx.write(tree))[0].tree == tree
    assert (
        species(newick_writer.write([-1, 0, 0], ["", newick_writer.quote(name), "B"])).name[1]
        == name
    )


def test_ete3_reads_what_we_write():
    for random in seeded(40):
        tree = random_genes(random)
        nodes = list(ete3.Tree(nhx.write(tree), format=1).traverse("preorder"))
        assert [node.name for node in nodes] == tree.name
        assert [hasattr(node, "transferred") for node in nodes] == tree.transferred
        dated = random_species_tree(random, ["A b", "é", "C_1", "=1", "a:b,(c);"], 0.3)
        for text in (newick_writer.write_topology(dated), newick_writer.write_ranked(dated)):
            root = ete3.Tree(text, format=1, quoted_node_names=True)
            assert {frozenset(node.get_leaf_names()) for node in root.traverse()} == clades(dated)
        assert len({root.get_distance(leaf) for leaf in root}) == 1
