"""A tool's output folder, given as it is."""

import gzip
import os

from coeval.model.family import PassedOver
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.tools import samples
from tests.reading.tools.samples import NHX, XML


def fields(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


def test_companions_are_passed_over_and_listed(solve):
    companions = {
        "in/f_reconciliated.nhx": samples.GENERAX,
        "in/f_events.newick": "((A,B)T,C)S;",
        "in/f_eventCounts.txt": "S:2\n",
        "in/f_transfers.txt": "",
        "in/README.md": f"For example {NHX}",
        "in/notes.txt": "Run on Monday (by hand, twice).",
        "in/species.nwk": samples.SPECIES_TREE,
        "in/data.zip": b"PK\3\4\0\0\0\0\1\2\3\4",
        "in/.f.nhx": NHX,
    }
    write({"in/f_reconciliated.xml": XML, "in/__MACOSX/._f.xml": b"\0\5", **companions})
    assert fields(solve("in"), "family", "source") == [("f", "in/f_reconciliated.xml")]
    passed = [x for x in read_inputs(load_settings({"input": "in"})) if isinstance(x, PassedOver)]
    assert {item.source for item in passed} == {*companions, "in/__MACOSX"}
    assert solve(
        *(name for name in companions if "/f_" in name), "in/f_reconciliated.xml"
    ) == solve("in")


def test_a_damaged_file_is_never_passed_over(solve):
    write({"in/rec1": samples.RANGER, "in/rec2": "", "in/rec3": b"\0" * 99, "in/a.xml": "<recP"})
    write({"in/b.nhx": "", "in/c.nhx.gz": gzip.compress(NHX.encode())[:-9], "in/d.txt": NHX[:60]})
    os.symlink("nowhere", "in/e.nhx")
    rows = solve("in")
    assert len(rows) == 8
    assert [row["source"] for row in rows if row["status"] != "unreadable"] == ["in/rec1"]
    assert all(row["message"].startswith(row["source"]) for row in rows if not row["verified"])


def test_family_names(solve):
    write(dict.fromkeys(["in/x/a/f.nhx", "in/y/a/f.nhx", "in/b/f.nhx", "in/g.1.nhx"], NHX))
    write({"in/h.nhx": NHX * 2, "in/k.tre": NHX, "in/k.nhx.gz": gzip.compress(NHX.encode())})
    names = [row["family"] for row in solve("in")]
    assert names == ["b/f", "g.1", "h:1", "h:2", "k.nhx.gz", "k.tre", "x/a/f", "y/a/f"]


def test_samples_share_a_family(solve):
    write({"in/a.ale.uml_rec": samples.ale(samples.ALE_TREE, samples.ALE_TREE)})
    write({"in/b_sample_0.xml": XML, "in/b_sample_1.xml": XML, "in/c": samples.RANGER * 2})
    assert [row["family"] for row in solve("in")] == ["a", "a", "b", "b", "c:1", "c:2"]


def test_globs_lists_and_repeats(solve):
    write({"in/a.nhx": NHX, "in/deep/b.nhx": NHX, "in/[c].nhx": NHX})
    os.symlink("..", "in/deep/loop")
    assert fields(solve("in/?.nhx", "in/[c].nhx"), "source") == [("in/[c].nhx",), ("in/a.nhx",)]
    assert len(solve("in/", "in/a.nhx", "./in")) == 3


def test_orthofinder_results(solve):
    table = "Orthogroup\tSpecies Tree Node\tGene Tree Node\tSupport\nOG1\tN1\tn1\t1\n"
    tree = "(((A_x_1,B_1)n2,A_x_2)n1,C_1)n0;"
    write(
        {
            "R/Resolved_Gene_Trees/OG1_tree.txt": tree,
            "R/Resolved_Gene_Trees/OG2_tree.txt": tree,
            "R/Gene_Trees/OG1_tree.txt": tree,
            "R/Gene_Duplication_Events/Duplications.tsv": table,
            "R/Species_Tree/SpeciesTree_rooted_node_labels.txt": "((A_x,B)N1,C)N0;",
        }
    )
    rows = solve("R")
    assert fields(rows, "family", "duplications", "given_status") == [
        ("OG1", "1", "feasible"),
        ("OG2", "0", "label_conflict"),
    ]
    assert "records no transfers" in rows[1]["message"]
    assert solve("R/Resolved_Gene_Trees") == rows


def test_generax_run_folder(solve):
    write({"G/reconciliations/f_reconciliated.xml": XML, "G/results/f/geneTree.newick": "(a,b);"})
    write({"G/species_trees/inferred_species_tree.newick": samples.SPECIES_TREE})
    assert fields(solve("G"), "family", "status") == [("f", "feasible")]


def test_no_input_and_nothing_readable_are_errors(coeval):
    write({"empty/.hidden": "", "bad/a.nhx": "((", "other/notes.txt": "hello"})
    assert "matches no file" in coeval("solve", "missing", status=2)
    assert "no gene-tree file found in empty" in coeval("solve", "empty", status=2)
    assert "bad/a.nhx, line 1" in coeval("solve", "bad", status=2)
    assert "no gene tree could be read" in coeval("solve", "other", status=2)


def test_the_species_tree_is_no_family_however_it_is_reached(solve):
    write(
        {"in/f.nwk": "((A_1,B_1),C_1);", "in/tree.nwk": "((A,B),C);", "linked/g.nwk": "(A_1,B_1);"}
    )
    os.symlink("../in/tree.nwk", "linked/ref.nwk")
    flags = "--species-tree", "in/tree.nwk", "--species-overlap"
    assert fields(solve("in/f.nwk", "in/tree.nwk", *flags), "family") == [("f",)]
    assert fields(solve("linked", *flags), "family") == [("g",)]


def test_a_family_that_gives_the_species_tree_keeps_its_row(solve):
    write({"in/a.xml": XML, "in/b.xml": XML})
    for inputs in (["in"], ["in/a.xml", "in/b.xml"]):
        assert fields(solve(*inputs, "--species-tree", "in/a.xml"), "family") == [("a",), ("b",)]


def test_a_link_to_another_link_counts_once(solve):
    write({"in/f.nhx": NHX, "store/blob": NHX})
    for name, target in {"a": "z.nhx", "b": "../in/a.nhx", "z": "../store/blob"}.items():
        os.symlink(target, f"in/{name}.nhx")
    assert fields(solve("in"), "family") == [("f",), ("z",)]


def test_a_link_counts_unless_its_target_does(solve):
    write({"in/f.nhx": NHX, "store/blob": NHX})
    for name, target in {"latest": "f.nhx", "g": "../store/blob", "h": "../store/blob"}.items():
        os.symlink(target, f"in/{name}.nhx")
    os.makedirs("again")
    os.symlink("../store/blob", "again/g.nhx")
    for given in ("in", "in/*"):
        assert fields(solve(given, "again"), "family") == [("f",), ("g",), ("h",)]
    os.symlink("loop.nhx", "in/loop.nhx")
    assert fields(solve("in"), "family", "status")[-1] == ("loop", "unreadable")
