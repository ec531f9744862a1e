from random import Random

import pytest

from coeval.errors import InputError
from coeval.reading.families import read_inputs
from coeval.reading.plain.families import read_plain
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.plain.conftest import edges
from tests.reading.tools import samples


@pytest.mark.parametrize(
    ("labels", "supports"),
    [
        (("", "", "", ""), (None, None, None)),
        (("100", "1", "0", ""), (1, 0.01, 0)),
        (("98", "99", "100", ""), (0.98, 0.99, 1)),
        (("1", "0.5", "", ""), (1, 0.5, None)),
        (("80/0.9/70", "/1/50", "80/", ""), (0.7, 0.5, None)),
        (("80/0.9", "99/1", "-0.1", "root"), (0.9, 1, 0)),
        (("1", "0.5", "0.2", "100"), (1, 0.5, 0.2)),
        (("[&&NHX:B=90]", ":1[40]", "[&prob=5e1,prob_stddev=0]", ""), (0.9, 0.4, 0.5)),
        (("n1", "n2", "Node3", "n0"), (None, None, None)),
        (("1", "2", "3", ""), (None, None, None)),
        (("7", "9", "8", ""), (None, None, None)),
        (("2", "5", "8", "9"), (None, None, None)),
        (("S", "D", "T", "S"), (None, None, None)),
    ],
)
def test_supports(plain, labels, supports):
    (family,) = plain({"f.nwk": "((A_1,A_2){},(B_1,B_2){},(C_1,C_2){}){};".format(*labels)})
    sides = "B_1 B_2 C_1 C_2", "B_1 B_2", "C_1 C_2"
    assert edges(family) == {side: x for side, x in zip(sides, supports, strict=True) if x != 0}


def test_a_root_and_single_children_go(plain):
    (family,) = plain({"f.nwk": "((((A_1,B_1)80,(C_1,(D_1),E_1))));"})
    assert edges(family) == {"C_1 D_1 E_1": 0.8}


def test_a_family_a_line_of_any_size(plain):
    found = plain({"all.txt": "(A,B);\nA;\n(A,(A,B);\n(A,A,B);\n((A,A),(b,E));\n", "z.tre": "A_1;"})
    assert [(f.position, "".join(f.species), f.shape and len(f.shape)) for f in found] == [
        (1, "AB", 3),
        (2, "A", 1),
        (3, "", None),
        (4, "AAB", 4),
        (5, "", None),
        (1, "A", 1),
    ]
    assert found[2].note.startswith("in/all.txt, line 3")
    assert "no species for the gene 'b'" in found[4].note
    assert not any(f.warnings or f.naming.sampled for f in found)


def test_samples_of_tiny_families(plain):
    one, two = plain({"a.ufboot": "A_1;\n" * 3, "b.ufboot": "(A_1,B_1);\n(B_1,A_1);\n"})
    assert (one.shape.clades, two.shape.clades, two.shape.weight) == (1, 3, [1])


def test_too_many_genes(plain):
    fits, large = plain({"f.nwk": f"({'A,' * 9999}B);\n({'A,' * 10000}B);"})
    assert (len(fits.genes), large.shape) == (10000, None)
    assert "10,001 genes, more than the limit of 10,000" in large.note


def test_species_are_matched_to_the_tree(plain):
    write({"same.tsv": "Cow\tC\n"})
    files = {"f.nwk": "(a_1,B_1,Cow_1);\n(A_1,B_1,Dx_1);"}
    good, bad = plain(files, species_pattern="(.+)_", species_synonyms="same.tsv")
    assert (good.species, good.named_tree.species) == (tuple("ABC"), set("ABCDE"))
    assert bad.shape is None
    assert "line 2: the species 'Dx' of the gene 'Dx_1' is not in the species tree" in bad.note


def test_no_species_tree_is_no_fault(plain):
    write({"map.tsv": "x\tA\ny\tB\n"})
    (mapped,) = plain({"f.nwk": "(x,y,x);"}, species_tree="auto", species_map="map.tsv")
    assert (mapped.species, mapped.species_from, mapped.species_tree) == (
        tuple("ABA"),
        ("map",),
        None,
    )
    (bare,) = plain(species_tree="auto")
    assert bare.species == tuple("xyx")
    assert bare.species_from == ("leaf",)


@pytest.mark.parametrize(
    "name", ["NHX", "XML", "GENERAX", "NOTUNG", "RANGER", "ASYMMETREE", "TC_RECON", "PHYLOXML"]
)
def test_events_are_ignored(plain, name):
    (family,) = plain({"f.tree": getattr(samples, name)})
    (known,) = read_inputs(load_settings({"input": "in", "species_tree": "sp.nwk"}))
    species = [known.tree.species_names[s] for s in known.tree.species if s >= 0]
    assert list(family.species) == species
    assert len(family.shape) == 2 * len(species) - 2


@pytest.mark.parametrize(
    ("name", "content"), [("f.nwk", "(A,B,C);"), ("f.ale", "#constructor_string\n(A,B,C);\n")]
)
def test_without_reconcile_the_message_names_it(tmp_path, name, content):
    write({tmp_path / name: content})
    (family,) = read_inputs(load_settings({"input": str(tmp_path / name)}))
    assert "use coeval run --reconcile" in family.note


def test_so_does_a_folder_of_counts(tmp_path):
    write({tmp_path / "f.ale": "#constructor_string\n(A,B,C);\n"})
    with pytest.raises(InputError, match="use coeval run --reconcile"):
        list(read_inputs(load_settings({"input": str(tmp_path)})))


@pytest.mark.parametrize(
    ("written", "inner_nodes", "has_lengths"),
    [
        ("((A:1,B:2):1e-6,C:1,(D:1,E:1):0.5);", 2, True),
        ("((A:1,B:2)0:0.3,C:1,(D:1,E:1)90:0.5);", 2, True),
        ("((A,B)0,C,(D,E)90);", 2, False),
        ("(((A:1,B:2):0,C:1):0,(D:1,E:1):0.5);", 2, True),
        ("((A:0,B:0):1e-6,C:0,(D:0,E:0):0);", 3, False),
        ("((A:1,B:1):1,C:1,(D:1,E:1):1);", 3, False),
        ("((A,B)0,C,(D,E)0);", 3, False),
    ],
)
def test_edges_that_say_nothing_are_contracted(tmp_path, written, inner_nodes, has_lengths):
    (tmp_path / "f.nwk").write_text(written)
    (family,) = read_plain(load_settings({"input": str(tmp_path), "reconcile": True}))
    assert (len(family.tree.inner), family.phylogram is not None) == (inner_nodes, has_lengths)


def test_a_sample_does_not_believe_its_edges_of_length_zero(tmp_path):
    (tmp_path / "f.ufboot").write_text("((A:1,B:2):0.0,C:1,D:1);\n" * 60)
    (family,) = read_plain(load_settings({"input": str(tmp_path), "reconcile": True}))
    drawn = {str(family.sample.drawn(Random(seed)).gene) for seed in range(60)}
    assert family.sample.clades == 4 + 6 + 4 + 1 and len(drawn) > 3
    assert sorted(family.phylogram.length) == [0, 1, 1, 1, 2]
