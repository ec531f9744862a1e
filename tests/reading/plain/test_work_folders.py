from pathlib import Path

import pytest

from coeval.reading.discover import discover
from coeval.settings import load_settings
from tests.reading.plain.conftest import WRITTEN, edges
from tests.reading.tools import samples

TREE = "((A_1,B_1)90,C_1,D_1);\n"


def read_from(families):
    return [(f.naming.name, Path(f.source).name, f.trees) for f in families]


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        ("iqtree", [("fam", "fam.ufboot", 20), ("slow", "slow.boottrees", 5)]),
        ("mrbayes", [("fam", "fam.nex.run1.t", 18)]),
        ("raxml", [("two", "RAxML_bestTree.two", 1), ("fam", "RAxML_bootstrap.fam", 8)]),
    ],
)
def test_each_family_is_read_once(plain, folder, expected):
    families = plain(input=str(WRITTEN / folder))
    assert read_from(families) == expected
    assert {"".join(sorted(family.species)) for family in families} == {"ABCDEE"}


@pytest.mark.parametrize(
    ("pattern", "support"),
    [
        ("iqtree/fam.*tree*", 0.89),
        ("raxml/RAxML_b[ei]*.fam", 1),
        ("raxml/*BranchLabels.fam", 1),
        ("fasttree", 0.891),
        ("mrbayes/fam.nex.con.tre", pytest.approx(0.9, abs=0.1)),
    ],
)
def test_supports_as_the_programs_write_them(plain, pattern, support):
    (family,) = plain(input=str(WRITTEN / pattern))
    assert (family.naming.name, edges(family)["E_1 E_2"]) == ("fam", support)


def test_the_runs_of_a_family_are_one_unit():
    sources, _ = discover(load_settings({"input": str(WRITTEN / "mrbayes"), "reconcile": True}))
    first, second = (source.naming for source in sources if source.path.endswith(".t"))
    assert first == second
    assert first.sampled
    assert first.unit


def test_raxml_ng(plain):
    ends = ["startTree", "mlTrees", "bestTree", "support", "bootstraps"]
    files = {f"f{n}.raxml.{end}": TREE for n in (2, 3, 4, 5) for end in ends[:n]}
    assert read_from(plain(files)) == [
        ("f3", "f3.raxml.bestTree", 1),
        ("f4", "f4.raxml.support", 1),
        ("f5", "f5.raxml.bootstraps", 1),
    ]


def test_across_folders_the_genes_must_agree(plain):
    files = {"best/a.treefile": TREE, "boot/a.ufboot": TREE * 2}
    files |= {"best/b.treefile": "(A_1,B_2,C_2);", "boot/b.ufboot": TREE * 2}
    files |= {"x/c.treefile": TREE, "y/c.treefile": TREE}
    assert [f.source[3:] for f in plain(files)] == [
        "best/b.treefile",
        "boot/a.ufboot",
        "boot/b.ufboot",
        "x/c.treefile",
        "y/c.treefile",
    ]


def test_the_reconciliations_of_ale_are_a_sample_on_their_own_tree(plain):
    content = samples.ale(*[samples.ALE_TREE] * 3)
    (family,) = plain({"sp_f.ufboot.ale.uml_rec": content}, species_tree="auto", burn_in=2)
    assert (family.trees, family.species_tree.species) == (3, set("ABC"))
    (source,), _ = discover(load_settings({"input": "in", "reconcile": True}))
    assert source.naming.sampled
    found = plain({"f.ufboot": TREE * 2, "f.ufboot.ale": "#constructor_string\n"})
    assert read_from(found) == [("f", "f.ufboot", 2)]


def test_a_file_for_each_sample(plain):
    files = {f"{name}_sample_{i}.xml": samples.XML for name in ("f", "f_sample_1") for i in (1, 2)}
    found = plain(files, species_tree="auto")
    assert [(f.naming.name, f.trees) for f in found] == [("f", 2), ("f_sample_1", 2)]


def test_orthofinder(plain):
    tree = "((A_sp_1,B_1){},C_1,C_2);"
    files = {"Species_Tree/SpeciesTree_rooted.txt": "((A.sp,B),C);"}
    files["WorkingDirectory/OG0000001_tree_id.txt"] = "(0_1,1_1,2_1);"
    files["Resolved_Gene_Trees/Resolved_Gene_Trees.txt"] = f"OG0000001: {tree.format('n1')}\n"
    (family,) = plain(files, species_tree="auto")
    assert (family.naming.name, family.species) == ("OG0000001", ("A.sp", "B", "C", "C"))

    Path("in/Resolved_Gene_Trees/Resolved_Gene_Trees.txt").unlink()
    files = {"Resolved_Gene_Trees/OG0000001_tree.txt": tree.format("n1")}
    files["Gene_Trees/OG0000001_tree.txt"] = tree.format("0.7")
    (family,) = plain(files, species_tree="auto")
    assert (family.species[0], edges(family)) == ("A.sp", {"C_1 C_2": 0.7})
