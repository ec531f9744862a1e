import pickle

import pytest

from coeval.model.preorder import is_preorder
from coeval.model.species_tree import SpeciesTree
from tests.trees import clades, random_species_tree, seeded, species


def test_lca_restrict_and_contract_agree_with_sets_of_species():
    for random in seeded(30):
        names = [f"s{i}" for i in range(random.choice([6, 200]))]
        tree = random_species_tree(random, names, 0.3)
        below = [frozenset(tree.species_below(x)) for x in range(len(tree))]
        for _ in range(30):
            x, y = random.randrange(len(tree)), random.randrange(len(tree))
            holding = [clade for clade in below if clade >= below[x] | below[y]]
            assert below[tree.lca(x, y)] == min(holding, key=len)
        some = frozenset(random.sample(names, 4))
        assert clades(tree.restrict(some)) == {c & some for c in below if c & some}
        edges = {x for x in range(1, len(tree)) if not tree.is_leaf(x) and random.random() < 0.5}
        assert clades(tree.contract(edges)) == set(below) - {below[x] for x in edges}


def test_restriction_drops_single_child_vertices():
    assert species("(((A),B));").restrict("AB").parent == [-1, 0, 0]


@pytest.mark.parametrize(
    ("newick", "is_binary"),
    [("A;", True), ("((A,B),C);", True), ("((A),B,C);", False), ("(A,B,C,D);", False)],
)
def test_a_tree_is_binary_if_each_inner_node_has_two_children(newick, is_binary):
    assert species(newick).is_binary() == is_binary


def test_preorder():
    assert is_preorder([-1, 0, 1, 1, 0])
    assert not any(map(is_preorder, ([], [0], [-1, 0, 0, 1], [-1, -1], [-1, 1], [-1, -2])))


def test_a_tree_that_was_used_can_go_to_another_process():
    tree = SpeciesTree([-1, 0, 0], ["r", "A", "B"], [0, 1, 1])
    assert tree.lca(1, 2) == 0
    assert pickle.loads(pickle.dumps(tree)) == tree


def test_refines_and_image_in_agree_with_sets_of_species():
    answers = set()
    for random in seeded(300):
        one, other = (
            random_species_tree(random, random.choice(["ABCD", "ABCD", "ABC"]), 0.4) for _ in "12"
        )
        refines = one.species == other.species and clades(one) >= clades(other)
        assert one.refines(other) == refines
        shared = [other.species.intersection(one.species_below(x)) for x in range(len(one))]
        if (image := one.image_in(other)) is None:
            assert set(shared) - {frozenset()} != clades(other)
        else:
            assert [set(other.species_below(y) if y >= 0 else ()) for y in image] == shared
        answers.add((refines, image is None))
    assert len(answers) == 4
