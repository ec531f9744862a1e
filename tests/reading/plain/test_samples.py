import gzip
import random
from collections import Counter, defaultdict

import pytest

from coeval.model.plain import Unrooted
from coeval.reading.families import read_inputs
from coeval.settings import load_settings
from tests.conftest import write
from tests.reading.plain.conftest import edges, weights

AB, AC = "((A_1,B_1),C_1,D_1);\n", "((A_1,C_1),B_1,D_1);\n"


def random_sample(seed, least=2):
    """Rooted binary trees as nested pairs, some of them repeated."""
    rng = random.Random(seed)
    genes, trees = [f"{rng.choice('ABCDE')}_{i}" for i in range(rng.randint(least, 8))], []
    for _ in range(rng.randint(2, 6)):
        parts = genes.copy()
        while len(parts) > 1:
            rng.shuffle(parts)
            parts.append((parts.pop(), parts.pop()))
        trees += parts * rng.randint(1, 3)
    return frozenset(genes), trees


def text(tree):
    return repr(tree).replace("'", "").replace(" ", "") + ";\n"


def clades(tree):
    if isinstance(tree, str):
        return [frozenset([tree])]
    left, right = map(clades, tree)
    return [*left, *right, left[-1] | right[-1]]


def count(genes, trees):
    """A tree has a split if it has both halves and their union, each on one side of an edge."""
    seen, joined = Counter(), Counter()
    for tree in trees:
        sides = {side for below in clades(tree)[:-1] for side in (below, genes - below)}
        seen.update(sides)
        pairs = ((v, w) for v in sides for w in sides if not v & w and v | w in sides)
        joined.update({frozenset(pair) for pair in pairs})
    return seen, joined


def reference(genes, trees):
    seen, joined = count(genes, trees)
    found = {pair: n / seen[frozenset().union(*pair)] for pair, n in joined.items()}
    all_edges = len(trees) * (2 * len(genes) - 3)
    return found | {frozenset([u, genes - u]): n / all_edges for u, n in seen.items()}


def ale_file(genes, trees):
    seen, joined = count(genes, trees)
    leaf = {gene: i for i, gene in enumerate(sorted(genes), 1)}
    number = {u: i for i, u in enumerate(sorted(seen, key=sorted, reverse=True), 1)}
    sections = {
        "constructor_string": [[text(trees[0]).strip()]],
        "observations": [[len(trees)]],
        "Bip_counts": [[number[u], n] for u, n in seen.items() if len(u) > 1],
        "Bip_bls": [[i, 1] for i in number.values()],
        "Dip_counts": [[number[v | w], number[v], number[w], n] for (v, w), n in joined.items()],
        "last_leafset_id": [[len(number)]],
        "leaf-id": leaf.items(),
        "set-id": [[i, ":", *sorted(map(leaf.get, u))] for u, i in number.items()],
        "END": [],
    }
    rows = (row for name, body in sections.items() for row in ([f"#{name}"], *body))
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize("seed", range(40))
def test_splits_weigh_what_the_definition_says(plain, seed):
    genes, trees = random_sample(seed)
    (family,) = plain({"f.ufboot": "".join(map(text, trees))})
    assert weights(family) == pytest.approx(reference(genes, trees))
    assert (family.trees, family.position, family.naming.sampled) == (len(trees), 1, True)


@pytest.mark.parametrize("seed", range(10))
def test_counts_give_the_splits_of_their_trees(plain, seed):
    genes, trees = random_sample(seed, least=4)
    (family,) = plain({"f.ufboot.ale": ale_file(genes, trees)})
    assert weights(family) == pytest.approx(reference(genes, trees))
    assert (family.naming.name, family.trees) == ("f", len(trees))


def test_counts_of_one_tree_are_that_tree(plain):
    genes, tree = frozenset(["A_1", "B_1", "C_1", "D_1"]), (("A_1", "B_1"), ("C_1", "D_1"))
    (family,) = plain({"f.ale": ale_file(genes, [tree])}, format="ale")
    assert (edges(family), family.naming.sampled) == ({"C_1 D_1": None}, False)


def test_damaged_counts_are_refused(plain):
    whole = ale_file(*random_sample(1, least=5))
    start, _, rest = whole.partition("#Dip_counts\n")
    files = {"a.ale": whole[:-9], "b.ale": f"{start}#Dip_counts\n{rest[rest.index('#') :]}"}
    files["c.ale"] = whole.replace("#Dip_counts\n", "#Dip_counts\n1\t2\t2\t1\n")
    assert [(f.shape, "ALEobserve" in f.note) for f in plain(files)] == [(None, True)] * 3


def test_polytomies_are_resolved_at_random_and_always_alike(plain):
    (family,) = plain({"f.ufboot": "(A_1,B_1,C_1,D_1,E_1);\n" * 300})
    assert family == plain()[0]
    by_clade = defaultdict(list)
    for pair, weight in weights(family).items():
        by_clade[frozenset().union(*pair)].append(weight)
    assert [sum(found) for found in by_clade.values()] == pytest.approx([1] * 26)
    assert by_clade[frozenset(["A_1", "B_1", "C_1"])] == pytest.approx([1 / 3] * 3, abs=0.2)


@pytest.mark.parametrize(
    ("name", "burn_in", "kept", "warned"),
    [
        ("f.treelist", None, 6, True),
        ("f.t", None, 6, True),
        ("f.raxml.bootstraps", None, 8, False),
        ("f.treelist", 0, 8, False),
        ("f.treelist", 1, 7, False),
        ("f.ufboot", 0.5, 4, False),
    ],
)
def test_burn_in(plain, name, burn_in, kept, warned):
    (family,) = plain({f"{name}.gz": gzip.compress((AC * 2 + AB * 6).encode())}, burn_in=burn_in)
    assert (family.naming.name, family.trees) == ("f", kept)
    assert any("burn_in" in warning for warning in family.warnings) == warned
    assert (frozenset(map(frozenset, [["A_1"], ["C_1"]])) in weights(family)) == (kept > 6)


def test_a_burn_in_that_leaves_one_tree_or_none(plain):
    one, none = plain({"a.treelist": AC * 2 + AB, "b.treelist": AB * 2}, burn_in=2)
    assert isinstance(one.shape, Unrooted)
    assert (edges(one), one.naming.sampled) == ({"C_1 D_1": None}, False)
    assert "in/b.treelist: it has 2 trees, so a burn_in of 2 leaves none" in none.note


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (AB + "(A_1,B_1,C_1);", "line 2: this tree lacks the gene 'D_1'"),
        (AB + AB.replace("D_1", "E_1"), "line 2: this tree has the gene 'E_1'"),
        (AB + "((A_1,B_1),C_1,D_1,D_1);", "line 2: the gene 'D_1' is in this tree 2 times"),
        ("(A,A,B);\n" * 2, "line 1: the gene 'A' is in this tree 2 times"),
        (AB + AB[:9], "line 2, column 10: the tree ends with a '(' still open"),
        ("", "the file is empty"),
    ],
)
def test_a_faulty_sample_costs_no_other(plain, content, words):
    bad, good = plain({"a.ufboot": content, "a.treefile": AB, "b.ufboot": AB + AC})
    assert (bad.shape, good.trees) == (None, 2)
    assert bad.note.startswith("in/a.ufboot")
    assert words in bad.note


def test_file_holds_overrides_the_ending(plain):
    listed = plain({"a.nwk": AB + AC, "b.ufboot": AB + AC})
    assert [(f.position, f.trees) for f in listed] == [(1, 1), (2, 1), (1, 2)]
    assert ["file_holds" in "".join(f.warnings) for f in listed] == [True, True, False]
    assert [f.trees for f in plain(file_holds="sample")] == [2, 2]
    assert [(f.trees, f.warnings) for f in plain(file_holds="families")] == [(1, ())] * 4


def test_bootstraps_are_one_family_under_species_overlap(tmp_path):
    write({tmp_path / "fam.ufboot": AB + AC})
    config = {"input": str(tmp_path), "species_overlap": True, "species_pattern": "(.)"}
    found = [(f.naming.name, f.naming.sampled) for f in read_inputs(load_settings(config))]
    assert found == [("fam", True)] * 2


@pytest.mark.parametrize(("start", "name"), [("f_", "f"), ("", "chain")])
def test_the_chains_of_phylobayes_are_one_sample(plain, start, name):
    (family,) = plain({f"{start}chain{n}.treelist": "(A_1,B_1,(C_1,D_1));\n" * 8 for n in (1, 2)})
    assert (family.naming.name, family.trees) == (name, 12)


def test_the_burn_in_of_dated_trees_spares_bootstraps(plain):
    write({"dated.trees": "((A:1,B:1):1,(C:1,D:1):1);\n" * 9})
    files = dict.fromkeys(("f.ufboot", "g.treelist"), "(A_1,B_1,(C_1,D_1));\n" * 8)
    found = plain(files, species_tree="dated.trees", dates=True, burn_in=5)
    assert [family.trees for family in found] == [8, 3]


def test_supports_out_of_a_thousand(plain):
    (family,) = plain({"f.nwk": "((A_1,B_1)1000,C_1,((D_1,E_1)400,D_2)1000);"})
    assert edges(family)["D_1 E_1"] == 0.4
