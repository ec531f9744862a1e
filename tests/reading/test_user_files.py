"""Maps and species trees as users bring them."""

import pytest

from coeval.reading.given_file import read_candidates, read_dated_sample
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.plain.conftest import WRITTEN
from tests.written import xml

GENES = "((p1,p2)S,p3)S;"
PLAIN = xml("S@r(S@ab(A,B),S@cd(C,D))")


@pytest.fixture(autouse=True)
def files(coeval):
    write({"g.nwk": GENES, "sp.nwk": "((Ash,Elm),Fir);", "plain.xml": PLAIN})


@pytest.mark.parametrize("missing", ["NA", "#N/A"])
def test_a_missing_value_is_no_species(remarks, missing):
    write({"map.tsv": f"p1\tAsh\np2\t{missing}\np3\tFir\n"})
    assert "'p2' has no species: line 2" in remarks("g.nwk", "--species-map", "map.tsv", status=2)


def test_a_map_with_the_row_names_of_r(solve):
    write({"map.txt": '"gene" "species"\n"1" "p1" "Ash"\n"2" "p2" "Elm"\n"3" "p3" "Fir"\n'})
    (row,) = solve("g.nwk", "--species-map", "map.txt", "--species-tree", "sp.nwk")
    assert row["given_status"] == "feasible"


@pytest.mark.parametrize("maps", ["maps", "maps/*.link"])
def test_a_map_for_each_family(solve, maps):
    write({"in/one.nwk": GENES, "maps/one.link": "Ash:p1\nElm:p2\nFir:p3\n"})
    write({"in/two.nwk": "((p3,p2)S,p1)S;", "maps/two.link": "Fir:p1\nElm:p2\nAsh:p3\n"})
    rows = solve("in", "--species-map", maps, "--species-tree", "sp.nwk")
    assert [row["given_status"] for row in rows] == ["feasible"] * 2


@pytest.mark.parametrize(
    ("text", "said"),
    [("Ash\tp1\nElm\tp2\n", "swapped"), ("p1.3\tAsh\n", "'p1.3'"), ("P1\tAsh\n", "another case")],
)
def test_a_map_that_nearly_fits(remarks, text, said):
    write({"map.tsv": text})
    assert said in remarks("g.nwk", "--species-map", "map.tsv", status=2)


@pytest.mark.parametrize("genes", ["((ASH_1,ELM_1)S,FIR_1)S;", "((x|Ash,y|Elm)S,z|Fir)S;"])
def test_the_pattern_that_a_message_offers_works(remarks, solve, genes):
    write({"g.nwk": genes})
    pattern = remarks("g.nwk", "--species-tree", "sp.nwk", status=2).split("'")[-2]
    (row,) = solve("g.nwk", "--species-tree", "sp.nwk", "--species-pattern", pattern)
    assert row["given_status"] == "feasible"


def test_names_that_differ(solve, remarks):
    write({"f.xml": xml("S@r(Ash_tree,Elm)", "(Ash_tree,Elm)r;"), "case.nwk": "('ash tree',ELM);"})
    (row,) = solve("f.xml", "--species-tree", "case.nwk")
    assert row["given_status"] == "feasible"
    assert "without regard to case" in row["message"]
    write({"twice.nwk": "((ash_tree,ASH_TREE),Elm);", "v.nwk": "(Ash.2,Elm);"})
    assert solve("f.xml", "--species-tree", "twice.nwk")[0]["given_status"] == "unreadable"
    write({"same.tsv": "Ash_tree\tAsh.2\n"})
    (row,) = solve("f.xml", "--species-tree", "v.nwk", "--species-synonyms", "same.tsv")
    assert row["given_status"] == "feasible"
    assert "no gene got its species from species_map" in remarks(
        "f.xml", "--species-map", "same.tsv"
    )


@pytest.mark.parametrize(
    ("tree", "sign"),
    [
        ("[&U] (A,(B,(C,D)));", "[&U]"),
        ("(A,B,(C,D));", "three children"),
        ("(A,(B,(C,D)));", "another root"),
    ],
)
def test_an_unrooted_species_tree(solve, remarks, tree, sign):
    write({"sp.nwk": tree})
    assert sign in remarks("plain.xml", "--species-tree", "sp.nwk")
    rooted = ["plain.xml", "--species-tree", "sp.nwk", "--outgroup", "A,B"]
    assert solve(*rooted)[0]["given_status"] == "feasible"
    assert remarks(*rooted) == ""


def test_an_unrooted_gene_tree(solve):
    write({"g.nwk": "(Ash_1,Elm_1,(Ash_2,Fir_1));"})
    (row,) = solve("g.nwk", "--species-overlap", "--species-tree", "sp.nwk")
    assert "usually means an unrooted tree" in row["message"]


def test_a_negative_length_within_the_tolerance(solve, remarks):
    write({"sp.nwk": "((A:10.2,B:10.2):-0.2,(C:5,D:5):5);"})
    dated = ["plain.xml", "--species-tree", "sp.nwk", "--dates"]
    assert solve(*dated, "--date-tolerance", "0.1")[0]["given_status"] == "feasible"
    assert "negative length" in remarks(*dated, status=2)


@pytest.mark.parametrize(
    ("lengths", "status"),
    [((1, 2.00001), "feasible"), ((1, 2), "feasible"), ((0.9, 2.1), "time_conflict")],
)
def test_ages_are_equal_within_the_rounding(solve, lengths, status):
    write({"f.xml": xml("S@ab(A,T@B(B,>S@cd(C,D)))")})
    write({"sp.nwk": "((A:{0},B:{0}):{1},(C:1,D:1):2);".format(*lengths)})
    assert solve("f.xml", "--species-tree", "sp.nwk", "--dates")[0]["given_status"] == status


def test_a_contradicted_clade_of_length_zero(solve):
    write({"g.nwk": "((Ash_1,Fir_1)S,Elm_1)S;", "sp.nwk": "((Ash:2,Elm:2):0,Fir:2);"})
    (row,) = solve("g.nwk", "--species-tree", "sp.nwk", "--dates")
    assert "Ash and Elm has a branch of length 0" in row["message"]


@pytest.mark.parametrize(
    "text",
    [
        "Ash 1 p1\nElm 1 p2\nFir 2 p3 p4\n",
        "Genes of my study\n\n,gene,,species,note\n,p1,,Ash,x\n,p2,,Elm\n,p3,,fir,\n",
        "# gene\tspecies\tsource\ngene\tspecies\np1\tAsh\np2\tElm\np3\tFir\n",
        "Genes of my study\n\tp1\t\tAsh\n\tp2\t\tElm\n\tp3\t\tFir\n",
    ],
)
def test_more_forms_of_a_map(solve, text):
    write({"map.txt": text})
    (row,) = solve("g.nwk", "--species-map", "map.txt", "--species-tree", "sp.nwk")
    assert (row["species"], row["given_status"]) == ("3", "feasible")


def test_a_gene_that_a_program_respelled(solve, remarks):
    write({"g.nwk": "((g_1,g_2)S,g|3_x)S;", "map.tsv": "g@1\tAsh\ng:2\tElm\ng|3+x\tFir\n"})
    assert solve("g.nwk", "--species-map", "map.tsv")[0]["species"] == "3"
    write({"map.tsv": "g@1\tAsh\ng+1\tElm\n"})
    assert "no species for the gene 'g_1'" in remarks("g.nwk", "--species-map=map.tsv", status=2)


def test_synonyms_under_a_title_and_beside_a_note(solve):
    write(
        {"v.nwk": "((A,B),(C,Dx));", "same.csv": "Renamed in June\nold_name,new_name,by\nD,Dx,A\n"}
    )
    (row,) = solve("plain.xml", "--species-tree", "v.nwk", "--species-synonyms", "same.csv")
    assert row["given_status"] == "feasible"


def test_candidates_are_matched_like_the_species_tree_and_may_be_unrooted():
    write({"c.nwk": "(('a b',c),(d,e));\n[&U] (A_b,(C,(D,E)));"})
    write(
        {
            "c.nex": "#NEXUS\nbegin trees;\ntree a = [&R] ((A_b,C),(D,E));\n"
            "tree b = [&U] ((A_b,C),(D,E));"
        }
    )
    for name in ("c.nwk", "c.nex"):
        trees = read_candidates(load_settings({"candidates": name}), {}, {"A_b", "C", "D", "E"})
        assert [len(tree.children[0]) for tree in trees] == [2, 3]
        assert trees[0].species == {"A_b", "C", "D", "E"}


def test_lengths_of_mrbayes_are_divided_by_the_clock_rate():
    """The run fixed the root's age at 120."""
    config = {"species_tree": WRITTEN / "clock/clock.nex.t", "dates": True}
    assert read_dated_sample(load_settings(config)).ages[:, 0] == pytest.approx(120, rel=1e-5)


def test_the_table_of_mcmctree_is_named(remarks):
    write({"mcmc.txt": "Gen\tt_n5\tt_n6\tlnL\n1\t1.2\t0.4\t-7\n"})
    said = remarks("plain.xml", "--species-tree", "mcmc.txt", "--dates", status=2)
    assert "MCMCtree's table of ages" in said and "FigTree.tre" in said
