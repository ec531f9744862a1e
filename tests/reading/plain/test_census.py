"""Each family is read once, from its best file."""

from pathlib import Path

import pytest

from coeval.errors import InputError
from tests.conftest import write
from tests.reading.plain.conftest import WRITTEN, edges


def tree(suffix="", support=""):
    return "(A{0},B{0},(C{0},(D{0},E{0}){1}){1});\n".format(f"_{suffix}" * (suffix != ""), support)


def read_from(families):
    return [(f.naming.name, Path(f.source).name, f.trees) for f in families]


def warnings_of(families):
    return " ".join(text for family in families for text in family.warnings)


@pytest.mark.parametrize("suffixes", [("", ""), ("1", "2")])
def test_the_samples_of_several_loci_follow_each_other(plain, suffixes):
    files = {"loci.treefile": "".join(tree(x, 90) for x in suffixes)}
    files["loci.ufboot"] = "".join(tree(x) * 3 for x in suffixes)
    assert read_from(plain(files)) == [(f"loci:{k}", "loci.ufboot", 3) for k in (1, 2)]
    found = plain({"loci.ufboot": tree(suffixes[0]) * 5})
    assert read_from(found) == [(f"loci:{k}", "loci.treefile", 1) for k in (1, 2)]


def test_loci_as_iqtree_wrote_them(plain):
    """Version 2.0.7 gives the bootstrap trees of every locus the first one's leaves."""
    found = plain(input=str(WRITTEN / "iqtree_loci/markers.*"))
    assert read_from(found) == [(f"markers:{k}", "markers.ufboot", 4) for k in (1, 2)]
    found = plain(input=str(WRITTEN / "iqtree_loci/genes.*"))
    assert read_from(found) == [("genes:2", "genes.treefile", 1), ("genes:1", "genes.ufboot", 4)]
    assert "1 of 2 loci have other leaves" in warnings_of(found)


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        ("iqtree_side", [("fam", "fam.treefile", 1), ("rt", "rt.treefile", 1)]),
        ("beast", [("fam1", "fam1.trees", 15), ("fam2", "fam2.trees", 15)]),
        ("phyml", [("fam1.phy", "fam1.phy_phyml_boot_trees.txt", 20)]),
    ],
)
def test_work_folders_as_the_programs_wrote_them(plain, folder, expected):
    assert read_from(plain(input=str(WRITTEN / folder))) == expected


def test_any_file_that_is_named_after_a_run_and_has_its_leaves_is_beside_it(plain):
    files = {"f.treefile": tree(), "f.new_kind": tree("", 80) * 2, "f.treefile.rooted": tree()}
    assert read_from(plain(files)) == [("f", "f.treefile", 1)]


def test_pargenes(plain):
    search = "mlsearch_run/results/f_fa"
    files = {
        "concatenated_bootstraps/f_fa.bs": tree() * 4,
        "supports_run/results/f_fa.support.raxml.support": tree("", 50),
        "supports_run/results/f_fa.support.tbe.raxml.support": tree("", 0.5),
        f"{search}/f_fa.raxml.bestTree": tree(),
        f"{search}/multiple_runs/0/f_fa.raxml.bestTree": tree(),
        f"{search}/sorted_ml_trees.newick": tree() * 2,
        "mlsearch_run/bootstraps/f_fa/f_fa_bs0.raxml.bootstraps": tree() * 2,
    }
    write({f"in/{name}": text for name, text in files.items()})
    for best in [*files][:4]:
        assert [(f.naming.name, f.source) for f in plain()] == [("f_fa", f"in/{best}")]
        Path("in", best).unlink()


def test_trees_with_the_same_genes_are_one_family(plain):
    files = {"bare.nwk": tree(1) + tree(2) + tree(3), "a/x.tre": tree(1, 90), "b/y": tree(2, 90)}
    files |= {"z.txt": tree(2) * 3, "mixed.txt": (tree(4) + tree(5)) * 2}
    assert sorted(read_from(plain(files))) == [
        ("bare:3", "bare.nwk", 1),
        ("mixed:1", "mixed.txt", 2),
        ("mixed:2", "mixed.txt", 2),
        ("x", "x.tre", 1),
        ("z", "z.txt", 3),
    ]
    assert len(plain(file_holds="families")) == 12


def test_the_chains_of_one_run_are_pooled(plain):
    files = {f"f{n}_{chain}.treelist": tree(n) * 8 for n in (1, 2) for chain in "ab"}
    assert read_from(plain(files)) == [("f1", "f1_a.treelist", 12), ("f2", "f2_a.treelist", 12)]


def test_a_damaged_tree_belongs_to_its_sample(plain):
    bad, good = plain({"a.nwk": tree(1) * 2 + "(A_1,(B_1;\n" + tree(1), "b.nwk": tree(2) * 4})
    assert (bad.shape, good.trees) == (None, 4)
    assert "a.nwk, line 3" in bad.note


@pytest.mark.parametrize("suffix", ["", "1"])
def test_where_leaves_may_be_species_namesakes_stay_apart_with_a_warning(plain, suffix):
    found = plain({"setA/f.treefile": tree(suffix), "setB/f.nwk": tree(suffix)})
    assert len(found) == 2
    assert "setA/f.treefile and in/setB/f.nwk have the same leaves" in warnings_of(found)


def test_markers_are_no_doubt_and_known_species_are_no_genes(plain):
    found = plain({"a.nwk": "(A,B,C);", "b.nwk": "(A,B,C);", "c.nwk": "(D,E);"})
    assert (len(found), warnings_of(found)) == (3, "")


def test_a_families_file(plain):
    write({"set/x.txt": "(g1,g2,g3);\n" * 2, "set/y.txt": "(g1,g2,g3);"})
    write({"set/x.link": "A:g1;g2\nB:g3\n", "set/y.link": "g1 C\ng2 D\ng3 E\n"})
    entry = "- {0}  # a remark\nstarting_gene_tree = {1}.txt\nmapping={1}.link\nsubst_model = GTR\n"
    entries = entry.format("one", "set/x") + entry.format("two", "y") + entry.format("gone", "z")
    write({"set/families": f"[FAMILIES]\n{entries}- bare\nalignment = bare.fa\n"})
    one, two, gone = plain(input="set/families")
    assert [(f.naming.name, f.species, f.trees) for f in (one, two)] == [
        ("one", tuple("AAB"), 2),
        ("two", tuple("CDE"), 1),
    ]
    assert "z.txt: cannot be opened" in gone.note
    assert "no gene tree for 1 family, which coeval leaves out: bare" in warnings_of([one])
    assert [f.naming.name for f in plain(input="set")] == ["one", "two"]
    write({"set/families": "[FAMILIES]\n- one\ntree = x.txt\n"})
    with pytest.raises(InputError, match="set/families: line 3 is neither"):
        plain(input="set/families")


def test_the_working_directory_of_orthofinder(plain):
    files = {"SpeciesIDs.txt": "0: A.fa\n1: B.faa\n", "SpeciesTree_ids.txt": "(0,1);"}
    files["SequenceIDs.txt"] = "0_0: p1 a protein\n0_1: p2\n1_0: p3\n"
    files |= {f"Trees_ids/OG000000{n}_tree_id.txt": f"(0_0,0_1,1_{n});" for n in (0, 1)}
    good, bad = plain(files)
    assert (good.naming.name, good.genes, good.species) == (
        "OG0000000",
        ("p1", "p2", "p3"),
        tuple("AAB"),
    )
    assert "the leaf '1_1' is not in SpeciesIDs.txt and SequenceIDs.txt" in bad.note


@pytest.mark.parametrize(
    ("files", "supports", "warning"),
    [
        ({"a.treefile": 85, "b.treefile": 1}, [0.85, 0.01], ""),
        ({"a.nwk": 85, "b.nwk": "0.950"}, [0.85, 0.95], ""),
        ({"a.nwk": 987, "b.nwk": 64}, [0.987, 0.064], "counts out of 1,000"),
        ({"a_phyml_tree.txt": 200}, [1], "counts out of 200"),
        ({"a_phyml_tree.txt": 9}, [0.9], "counts out of 10"),
        ({"a_phyml_tree.txt": "0.950000"}, [0.95], ""),
        ({"a.nwk": 40674}, [None], "not taken as supports"),
    ],
)
def test_the_scale_of_supports_comes_from_all_trees(plain, files, supports, warning):
    found = plain({name: tree(i, value) for i, (name, value) in enumerate(files.items(), 1)})
    assert [[*edges(family).values()][-1] for family in found] == supports
    assert warning in warnings_of(found) if warning else not warnings_of(found)


def test_numbers_of_vertices_are_not_dropped_in_silence(plain):
    numbered = "((A_1,A_2)1,(B_1,B_2)2,(C_1,C_2)3);\n"
    assert "look like the numbers of the nodes" in warnings_of(plain({"f.nwk": numbered}))
    others = numbered.replace("_1", "_3").replace(")1", ")90") + numbered.replace(")3", ")75")
    assert sorted(edges(plain({"f.nwk": numbered + others})[0]).values()) == [0.01, 0.02, 0.03]


def test_supports_that_phyml_and_beast_wrote(plain):
    (family,) = plain(input=str(WRITTEN / "phyml/*_tree.txt"))
    assert (sorted(edges(family).values()), family.warnings) == ([0.8, 1], ())
    (family,) = plain(input=str(WRITTEN / "beast/fam1.mcc.tree"))
    assert min(edges(family).values()) == pytest.approx(2 / 3)


def test_inspect_says_what_a_run_would_read(coeval):
    write(
        {
            f"in/f{n}.{end}": tree(n, 90) * k
            for n in range(12)
            for end, k in (("treefile", 1), ("ufboot", 3))
        }
    )
    write({"in/odd.nwk": "(A_x,B_x,(F_x,a_x));", "in/f0.log": "", "in/cut.nwk": "(A_y,(B"})
    said = coeval("inspect", "in", "--reconcile", "--cores", 2, "--outdir", "out")
    assert "in/f0.ufboot and 11 more files: read as a sample of plain trees: 3 for f0\n" in said
    assert "in/f0.treefile and 11 more files: passed over: its family is read from in/f0.uf" in said
    assert "in/cut.nwk: unreadable: " in said
    assert "read 14 families from 14 files; 7 species" in said
    assert "as what stands before the first '_', which is a guess" in said
    assert "'A' beside 'a'" in said and "'F' (1 family)" in said
    assert not Path("out").exists()
    write({"sp.nwk": "(((A,B),C),(D,(E,Z)));"})
    assert "no gene tree has 'Z'" in coeval("inspect", "in", "--reconcile", "--species-tree=sp.nwk")


def test_inspect_on_reconciliations(coeval):
    said = coeval("inspect", "--example")
    assert "family01.nhx and 34 more files: read as nhx" in said
    assert "read 36 families from 36 files; 8 species" in said
