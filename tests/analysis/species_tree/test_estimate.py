from itertools import combinations
from random import Random

import numpy as np
import pytest
from ete3 import Tree

import coeval
from coeval.analysis.species_tree import roots
from coeval.analysis.species_tree.distances import least_edges
from coeval.analysis.species_tree.roots import supports
from coeval.analysis.species_tree.shape import infer_shape
from coeval.io.ete_trees import from_species_tree
from coeval.model.rooting import possible_roots, robinson_foulds, rooted_above, smaller_side
from tests.conftest import write
from tests.plain_sets import Design, PlainSet
from tests.trees import clades, random_species_tree


@pytest.fixture(scope="module")
def simulated():
    return PlainSet(Design(species=12, families=100, sampled=1, from_root=1))


def test_least_edges_against_every_pair_of_genes(simulated):
    for family in simulated.families()[:20]:
        tree, own = family.shape, np.unique(family.species, return_inverse=True)[1]
        paths = {}
        for v, above in enumerate(tree.parent):
            paths[v] = paths.get(above, frozenset()) | {v}
        slow = np.full((own.max() + 1,) * 2, 10**6)
        for u, v in combinations((v for v in range(len(tree)) if tree.gene[v] >= 0), 2):
            a, b = own[tree.gene[u]], own[tree.gene[v]]
            slow[a, b] = slow[b, a] = min(slow[a, b], len(paths[u] ^ paths[v]))
        np.fill_diagonal(slow, 0)
        assert (least_edges(tree, own) == slow).all()


def test_roots_and_distances_between_trees():
    for seed in range(10):
        one, other = (
            random_species_tree(Random(s), "ABCDEFG").undated() for s in (seed, seed + 50)
        )
        rooted = [rooted_above(one, x) for x in possible_roots(one)]
        assert len({frozenset(clades(tree)) for tree in rooted}) == len(rooted) == 11
        assert {robinson_foulds(tree, one) for tree in rooted} == {0}
        a, b = map(from_species_tree, (one, other))
        assert robinson_foulds(one, other) == a.robinson_foulds(b, unrooted_trees=True)[0]


def test_the_shape_is_found_whatever_the_order_of_the_families(simulated):
    families = simulated.families()
    shape = infer_shape(lambda: families, 1)
    assert robinson_foulds(shape.tree, simulated.species_tree) == 0
    assert len(shape.splits) == 9 and not shape.warnings
    assert infer_shape(lambda: reversed(families), 1) == shape


def test_the_search_finds_the_root_that_trying_all_does(simulated, monkeypatch):
    tree, families = rooted_above(simulated.species_tree.undated(), 5), simulated.families()
    everyone, _ = roots.search_roots(tree, families, {})
    monkeypatch.setattr(roots, "MOST_FOR_ALL_ROOTS", 3)
    finalists, _ = roots.search_roots(tree, families, {})
    assert (len(everyone), len(finalists), finalists[0]) == (21, 12, everyone[0])
    assert smaller_side(simulated.species_tree, 1) in [smaller_side(tree, x) for x in everyone[:3]]


def test_supports_share_a_tie_and_need_enough_families():
    noise = np.random.default_rng(1).normal(size=(50, 1))
    table = np.hstack([noise, noise, noise - 1])
    assert supports(table, 1) == [0.5, 0.5, 0]
    assert supports(table[:9], 1) == [None] * 3


def infer(*trees, **keys):
    return coeval.infer_species_tree([*map(Tree, trees)], species_pattern="(.)", **keys)


def test_what_the_trees_leave_open_is_said():
    found = infer(*["(A,B,C,(D,E));"] * 12)
    assert found.splits["length"].gt(0).sum() == 1
    assert sorted(found.splits["support"]) == [0, 1]
    assert "leave 1 of the species tree's 2 splits undetermined" in found.warnings[0]
    assert "undetermined, and was chosen arbitrarily" in infer("(A,B,C);").warnings[-1]
    assert infer("(A,B);").species_tree.write(format=9) == "(A,B);"
    found = infer("((A,B),C,D);", "((A,B),C,E);", "(F1,F2);")
    assert "lacks F, since" in found.warnings[0] and "both species of 1 pair" in found.warnings[1]
    assert found.splits["support"].isna().all() and found.roots["support"].isna().all()


@pytest.mark.parametrize(
    ("trees", "message"),
    [
        (["((A,B),C,D);", "((E,F),G,H);"], "no gene tree links the species A, B and 2 more with E"),
        (["(A1,A2);"], "have 1 species, but"),
    ],
)
def test_too_little_to_go_on(trees, message):
    with pytest.raises(coeval.InputError, match=message):
        infer(*trees)


def test_candidates_and_an_outgroup(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write({"trees.nwk": "(A,(B,(C,(D,X))));\n((C,D),(B,A));\n((A,C),B,D);\n", "few.nwk": "(A,B);"})
    genes = ["(((A1,B1),(C1,D1)),(A2,B2),(C2,D2));"] * 12
    table = infer(*genes, candidates="trees.nwk").candidates.set_index("candidate")
    assert table["support"].to_dict() == {"1": 0, "2": 1, "3": 0, "inferred": 1}
    assert list(table["robinson_foulds"]) == [0, 0, 2, 0]
    found = infer(*genes, outgroup="A")
    assert {"A"} in [set(side.get_leaf_names()) for side in found.species_tree.children]
    assert found.roots["species"][0] == ["A", "B"]
    with pytest.raises(coeval.InputError, match="candidates few.nwk: tree 1 lacks C and D"):
        infer(*genes, candidates="few.nwk")
