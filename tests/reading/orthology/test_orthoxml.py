import json
import re

import pytest

from coeval.io.piece import Piece
from coeval.model.gene_tree import DUPLICATION, GENE
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.discover import discover
from coeval.reading.families import Converter
from coeval.reading.plain.families import read_plain
from coeval.reading.tools import LAYOUTS
from coeval.settings import load_settings
from tests.conftest import shared, table, unpack
from tests.reading.tools.conftest import shape

GOOD = "O(5 6)"
TAXONOMY = (
    '<taxonomy><taxon id="9" name="r"><taxon id="8" name="a b"><taxon id="A" name="Ape"/>'
    '<taxon id="B" name="Bat"/></taxon><taxon id="C" name="Cat"/></taxon></taxonomy>'
)


def document(*groups, taxonomy="", origin="test"):
    """Genes 1 and 2 are of A, 3 and 5 of B, 4 and 6 of C. The groups start on line 6."""
    species = "".join(
        f'<species name="{name}" taxonId="{name}"><database><genes>'
        + "".join(f'<gene id="{key}" protId="p{key}"/>' for key in keys)
        + "</genes></database></species>\n"
        for name, keys in {"A": "12", "B": "35", "C": "46"}.items()
    )
    body, tags = "", []
    for mark in "\n".join(groups):
        if mark in "OP":
            tags.append("orthologGroup" if mark == "O" else "paralogGroup")
            body += f"<{tags[-1]}>"
        elif mark == ")":
            body += f"</{tags.pop()}>"
        elif mark != "(":
            body += f'<geneRef id="{mark}"/>' if mark.isdigit() else mark
    head = f'<orthoXML origin="{origin}">\n{species}{taxonomy}'
    return f"{head}<groups>\n{body}\n</groups></orthoXML>\n"


def test_groups_are_a_labelled_tree(read):
    text = document("O(O(O(P(1 2)) 3) P(4))", GOOD).replace("Group>", 'Group id="HOG:1">', 1)
    first, second = read({"hogs.orthoxml": text})
    assert [shape(first), shape(second)] == ["S(S(D(A,A),B),C)", "S(B,C)"]
    assert [first.naming.name, second.naming.name] == ["HOG:1", "hogs"]
    assert (second.tree.name[1:], second.omits_transfers) == (["p5", "p6"], True)


def test_prefixes_and_comments(read):
    text = re.sub("<(/?)", r"<\1o:", document(GOOD))
    comment = '<!-- <o:orthologGroup><o:geneRef id="1"/> -->'
    text = f"<?xml version='1.0'?>{comment}" + text.replace("<o:groups>", f"<o:groups>{comment}")
    assert [shape(family) for family in read({"hogs": text})] == ["S(B,C)"]


def test_the_taxonomy_is_the_stored_tree(read):
    (family,) = read({"hogs.xml": document(GOOD, taxonomy=TAXONOMY)})
    assert family.species_tree.name == ["r", "a b", "A", "B", "C"]
    (plain,) = read_plain(load_settings({"input": "hogs.xml", "reconcile": True}))
    assert (plain.species, plain.species_tree) == (("B", "C"), family.species_tree)


def test_a_damaged_taxonomy_costs_only_the_given_tree(read):
    (family,) = read({"hogs.xml": document(GOOD, taxonomy=TAXONOMY.replace("</taxon>", "", 1))})
    assert shape(family) == "S(B,C)"
    assert family.given_problem.startswith("in the taxonomy, at line 5")


def test_a_piece_has_its_own_genes_and_no_others(read):
    families = read({"hogs.xml": document("O(1 3)", GOOD, taxonomy=TAXONOMY)})
    settings = load_settings({"input": "hogs.xml"})
    (source,), _ = discover(settings)
    _, last = cut(source, settings)
    stored = json.dumps(vars(last.piece))
    assert "p1" not in stored
    again = LocatedPiece(source, 2, LAYOUTS[last.layout.name], Piece(**json.loads(stored)))
    assert Converter(settings).read(again) == families[1]


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ("O(1 7)", "no species declares this family's gene with the id '7'"),
        ("O(1 P(3 1))", "the gene 'p1' twice"),
        ("O(1 P())", "an empty <paralogGroup>"),
        ("O(1 <x>3</x>)", "no child of a group"),
        ("O(1 & 3)", "the XML is damaged"),
        ("1", "lacks its opening tag"),
    ],
)
def test_a_damaged_group_costs_no_other(read, group, message):
    bad, good = read({"hogs.xml": document(group, GOOD)})
    assert re.match(rf"hogs.xml, line [56]\b.*{message}", bad.note)
    assert shape(good) == "S(B,C)"


def test_a_file_that_is_cut_short(read):
    text = document(GOOD, "O(1 P(3 4))")
    for end in range(text.index("</orthologGroup>") + 16, len(text) - 1):
        good, *_, bad = read({"hogs.xml": text[:end]})
        assert (shape(good), bad.tree) == ("S(B,C)", None)


def test_an_id_of_two_genes(read):
    text = document("O(1 3)", GOOD).replace('gene id="4"', 'gene id="1"')
    bad, good = read({"hogs.xml": text})
    assert "several genes are declared with the id '1'" in bad.note
    assert shape(good) == "S(B,C)"


def test_orthofinders_flat_groups_are_refused(read):
    (family,) = read({"Orthogroups.orthoxml": document("O(1 2 3)", GOOD, origin="OrthoFinder")})
    assert family.tree is None
    assert re.search("one flat group.*give its results folder.*Orthologues", family.note)


def test_the_fault_orthoxml(coeval):
    folder = shared("cases/faults/orthoxml")
    out = coeval("solve", folder / "hogs.orthoxml", "--species-tree", folder / "species.nwk")
    (row,) = table(out)
    columns = ("family", "status", "given_status", "genes", "duplications")
    assert [row[column] for column in columns] == ["HOG:1", "feasible", "feasible", "3", "1"]


def test_the_counts_of_real_files(read, tmp_path):
    folder = unpack("orthology", tmp_path)
    for name, counts in {"tom": (1727, 80), "p53_augmented": (134, 17)}.items():
        (family,) = read({}, input=str(folder / f"{name}.orthoxml"))
        assert (family.tree.event.count(GENE), family.tree.event.count(DUPLICATION)) == counts
    families = read({}, input=str(folder / "myproject.proteinortho-graph"))
    assert sum(family.tree.event.count(GENE) for family in families) == 38_007
    assert (len(families), sum(not family.note for family in families)) == (8480, 8379)
