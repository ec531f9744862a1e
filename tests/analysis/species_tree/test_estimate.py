import re
from dataclasses import replace
from functools import reduce
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from ete3 import Tree
from scipy.optimize import nnls
from scipy.spatial.distance import squareform

import coeval
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.species_tree import roots, topology
from coeval.analysis.species_tree.clock import _consensus, _path_lengths, fit_clock
from coeval.analysis.species_tree.distances import shortest_paths
from coeval.analysis.species_tree.topology import infer_topology
from coeval.analysis.species_tree.tree_tests import au_p_values, likelihood_weights
from coeval.io.ete_trees import from_species_tree
from coeval.model.rooting import (
    possible_roots,
    robinson_foulds,
    rooted_above,
    smaller_side,
    splits_by_branch,
)
from coeval.simulate.history import Rates
from tests.conftest import write
from tests.plain_sets import Design, PlainSet
from tests.trees import clades, random_species_tree


@pytest.fixture(scope="module")
def simulated():
    return PlainSet(Design(species=12, families=100, sampled=1, from_root=1, lengths=True))


def test_shortest_paths_against_every_pair_of_genes(simulated):
    for family in simulated.families()[:20]:
        tree, own = family.tree, np.unique(family.species, return_inverse=True)[1]
        paths = {}
        for v, above in enumerate(tree.parent):
            paths[v] = paths.get(above, frozenset()) | {v}
        slow = np.full((own.max() + 1,) * 2, np.inf)
        for u, v in combinations((v for v in range(len(tree)) if tree.gene[v] >= 0), 2):
            a, b = own[tree.gene[u]], own[tree.gene[v]]
            slow[a, b] = slow[b, a] = min(
                slow[a, b], sum(tree.length[w] for w in paths[u] ^ paths[v])
            )
        np.fill_diagonal(slow, 0)
        assert squareform(shortest_paths(tree, tree.length, own)) == pytest.approx(slow)


def balanced_length(tree, names, distances):
    """Pauplin's formula, on the tree restricted to these species."""
    own = from_species_tree(tree.restrict(names))
    own.unroot()
    return sum(
        2 ** -own.get_distance(a, b, topology_only=True) * distance
        for (a, b), distance in zip(combinations(names, 2), distances, strict=True)
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_gain_of_each_nni_against_the_balanced_lengths(seed):
    random, names = Random(seed), [*"ABCDEFGH"]
    tree = random_species_tree(random, names).undated()
    tree = rooted_above(tree, tree.leaf_of["A"])
    present = sorted(random.sample(range(8), random.randrange(5, 9)))
    distances = np.array([random.randrange(99) for _ in combinations(present, 2)], np.uint16)
    (gains,) = topology._nni_gains(tree, names, [topology._Matrix(np.array(present), distances)])
    own = [names[i] for i in present]
    for x, child in product(splits_by_branch(tree), range(2)):
        if tree.parent[x]:
            only = np.zeros((1, len(tree), 2))
            only[0, x, child] = 1
            lengths = [
                balanced_length(each, own, distances.tolist())
                for each in (tree, topology._after_best_nni(tree, only))
            ]
            assert np.nan_to_num(gains[x, child]) == pytest.approx(lengths[0] - lengths[1])


def test_patchy_sampling_does_not_bias_the_topology():
    """Each gene tree is a ladder of 24 species, less those that were seldom sequenced."""
    random, names = Random(3), [f"S{i:02}" for i in range(24)]
    share = [random.choice([0.25, 0.95]) for _ in names]

    def ladder(leaves):
        return reduce(lambda a, b: f"({a},{b})", leaves) + ";"

    genes = [
        ladder([x for x, p in zip(names, share, strict=True) if random.random() < p])
        for _ in range(60)
    ]
    found = coeval.infer_species_tree([*map(Tree, genes)], species_pattern="(.*)")
    sure = found.splits[found.splits["support"] >= 0.95]["species"]
    assert len(sure) >= 8
    assert all(side in (names[: len(side)], names[-len(side) :]) for side in sure)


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


def test_the_topology_is_found_whatever_the_order_of_the_families(simulated):
    families = simulated.families()
    shape = infer_topology(lambda: families, 1)
    assert robinson_foulds(shape.tree, simulated.species_tree) == 0
    assert len(shape.splits) == 9 and not shape.warnings
    assert infer_topology(lambda: reversed(families), 1) == shape


def test_the_search_finds_the_root_that_trying_all_does(simulated, monkeypatch):
    tree, families = rooted_above(simulated.species_tree.undated(), 5), simulated.families()
    everyone, _ = roots.search_roots(tree, families, Assumptions())
    monkeypatch.setattr(roots, "MOST_FOR_ALL_ROOTS", 3)
    finalists, _ = roots.search_roots(tree, families, Assumptions())
    assert (len(everyone), len(finalists), finalists[0]) == (21, 12, everyone[0])
    assert smaller_side(simulated.species_tree, 1) in [smaller_side(tree, x) for x in everyone[:3]]


def test_supports_share_a_tie_and_need_enough_families():
    noise = np.random.default_rng(1).normal(size=(50, 1))
    table = np.hstack([noise, noise, noise - 1])
    assert likelihood_weights(table, 1) == [0.5, 0.5, 0]
    assert au_p_values(table, 1) == [1, 1, 0]
    assert likelihood_weights(table[:9], 1) == au_p_values(table[:9], 1) == [None] * 3


@pytest.mark.parametrize("means", [(0, 0), (0, 0, -0.15, -0.3, -0.5)])
def test_the_au_test_rejects_a_best_tree_about_as_often_as_its_level_says(means):
    """The first tree ties with the second, which is the boundary of the null hypothesis."""
    random = np.random.default_rng(1)
    p = np.array(
        [au_p_values(random.normal(means, size=(60, len(means))), 1)[0] for _ in range(300)]
    )
    assert 0.02 < (p < 0.05).mean() < 0.1
    assert 0.12 < (p < 0.2).mean() < 0.28


def test_the_clock_against_its_definition(simulated):
    tree, families = simulated.species_tree.undated(), simulated.families()
    clock, pairs = fit_clock(families, tree), [*combinations(sorted(tree.species), 2)]
    number = {name: i for i, name in enumerate(sorted(tree.species))}
    crosses = [
        [
            tree.contains(x, tree.leaf_of[a]) != tree.contains(x, tree.leaf_of[b])
            for x in clock.length
        ]
        for a, b in pairs
    ]
    lengths, _ = nnls(np.array(crosses, float), _consensus(_path_lengths(families, number)))
    assert [*clock.length.values()] == pytest.approx(lengths, abs=1e-6)

    def deviation(x, height):
        moved = replace(clock, height=clock.height | {x: height})
        root = from_species_tree(moved.phylogram(rooted_above(tree, x)))
        depth = {leaf.name: leaf.get_distance(root) for leaf in root}
        return np.sqrt(
            np.mean([((depth[a] - depth[b]) / root.get_distance(a, b)) ** 2 for a, b in pairs])
        )

    for x, length in clock.length.items():
        assert deviation(x, clock.height[x]) == pytest.approx(clock.deviation[x], abs=1e-4)
        assert min(deviation(x, t) for t in (0, length / 2, length)) > clock.deviation[x] - 1e-4
    assert (
        fit_clock([replace(x, tree=replace(x.tree, length=None)) for x in families], tree) is None
    )


def infer(*trees, **keys):
    keys = {"file_holds": "families", "species_pattern": "(.)"} | keys
    return coeval.infer_species_tree([*map(Tree, trees)], **keys)


def test_what_the_trees_leave_open_is_said():
    found = infer(*["(A,B,C,(D,E));"] * 12)
    assert found.splits["length"].gt(0).sum() == 1
    assert sorted(found.splits["support"]) == [0, 1]
    assert "leave 1 of the species tree's 2 splits undetermined" in found.warnings[0]
    assert "one was taken arbitrarily" in infer("(A,B,C);").warnings[-1]
    assert infer("(A,B);").species_tree.write(format=9) == "(A,B);"
    found = infer("((A,B),C,D);", "((A,B),C,E);", "(F1,F2);")
    assert (
        "lacks F, since" in found.warnings[0]
        and "1 pair of species, such as D and E" in found.warnings[1]
    )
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


def figures(found):
    return dict(found.summary.values)


def test_a_root_is_settled_only_if_the_clock_agrees():
    clocklike = (
        "((((A1:1,B1:1):1,C1:2):1,((A2:1,B2:1):1,C2:2):1):1,((D1:1,E1:1):1,(D2:1,E2:1):1):2);"
    )
    found = infer(*[clocklike] * 20)
    assert found.root == "settled" and not found.warnings
    assert figures(found)["clock_outgroup"] == figures(found)["events_outgroup"] == ["D", "E"]
    assert {leaf.get_distance(found.phylogram) for leaf in found.phylogram} == {4}
    found = infer(*[re.sub(r"(E.):1", r"\1:30", clocklike)] * 20)
    assert found.root == "open" and "the molecular clock disagrees" in found.warnings[0]
    assert (figures(found)["root_outgroup"], figures(found)["clock_outgroup"]) == (
        ["D", "E"],
        ["E"],
    )
    assert infer(*[re.sub(r":\d+", "", clocklike)] * 20).root == "settled"
    assert infer(*[clocklike] * 20, outgroup="A").root == "given"


def test_for_markers_the_clock_chooses_and_the_root_is_open():
    found = infer(*["((A:1,B:1):1,C:2,(D:1.5,E:9):1);"] * 20)
    assert (found.root, figures(found)["chosen_by"]) == ("open", "clock")
    assert "E" in [side.name for side in found.species_tree.children]
    found = infer(*["((A,B),C,(D,E));"] * 20)
    assert (found.root, figures(found)["chosen_by"], found.phylogram) == ("open", "events", None)


@pytest.mark.filterwarnings("ignore:in very few families")
def test_a_root_that_rests_on_absences_is_open():
    """F is in one family, so it looks like an outgroup."""
    found = infer(*["((A1,B1),C1,(D1,E1));"] * 12, "((A1,B1),C1,F1);")
    assert found.roots["species"][0] == ["F"] and found.roots["support"][0] > 0.95
    assert found.root == "open" and "genes of only 1 family on both" in figures(found)["reason"]


def test_the_families_likelihoods_sum_to_the_tables(simulated):
    trees = [Tree(simulated.newick(family)) for family in simulated.trees]
    found = coeval.infer_species_tree(trees, species_pattern="(.*)_")
    by_family, roots = found.likelihoods.set_index("family"), found.roots
    assert by_family.index.is_unique and roots["branch"].is_unique
    sums = by_family[[f"root_{branch}" for branch in roots["branch"]]].sum()
    assert list(sums) == pytest.approx(list(roots["log_likelihood"]))
    for row in found.root_stability.query("dropped_by == 'size'").itertuples():
        kept = by_family.nsmallest(row.families, "genes").filter(like="root_").sum()
        assert row.log_likelihood_difference == pytest.approx(
            kept[f"root_{row.branch}"] - kept.max()
        )
    assert found.root_stability["families"].min() < 60


def test_a_root_that_badly_sequenced_genomes_draw_is_open():
    design = Design(8, 150, Rates(0.5, 0.3, 0.5), 1, 1, 0, patchy=True, seed=6)
    simulated = PlainSet(design)
    found = infer(*map(simulated.newick, simulated.trees), species_pattern="(.*)_")
    assert found.root == "open" and "taken as not sequenced" in figures(found)["reason"]
