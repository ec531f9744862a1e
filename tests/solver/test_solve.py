"""The solver against brute force, and against the paper's own algorithm."""

from collections import Counter
from itertools import combinations, pairwise

import pytest

from coeval.checker.verdict import check_verdict
from coeval.io import newick
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.reading.tools import nhx
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.solver.solve import Solver
from tests import trees
from tests.conftest import shared, table
from tests.reference import definition, paper
from tests.trees import clades, genes, random_genes, random_species_tree, seeded, species

DIRECT, INDIRECT = Transfers


@pytest.mark.parametrize(
    ("text", "direct", "indirect"),
    [
        ("A", "feasible", "feasible"),
        ("S(x,x)", "empty", "empty"),
        ("S(S(A,B),A)", "label_conflict", "label_conflict"),
        ("T(S(A,B),>A)", "label_conflict", "feasible"),
        (trees.TWO_SHAPES, "triplet_conflict", "triplet_conflict"),
        (trees.ONE_OF_THREE, "feasible", "feasible"),
        (trees.ALGORITHM_2_FAILS, "time_conflict", "feasible"),
        (trees.THEOREM_FAILS, "time_conflict", "time_conflict"),
    ],
)
def test_known_cases(text, direct, indirect):
    assert Solver(genes(text), DIRECT).alone.status == direct
    assert Solver(genes(text), INDIRECT).alone.status == indirect


@pytest.mark.parametrize("transfers", Transfers)
def test_status_is_that_of_trying_all_binary_trees(transfers):
    seen = Counter()
    for random in seeded(1200):
        tree = random_genes(random, random.choice(["ABCD", "ABCD", "ABCDE"]), 11)
        solver = Solver(tree, transfers)
        assert solver.alone.status == definition.status(tree, transfers), nhx.write(tree)
        check_verdict(tree, solver.alone, transfers)
        if tree.species_names:
            given = random_species_tree(random, tree.species_names, 0.5).undated()
            verdict = solver.on(given)
            assert verdict.status == definition.status(tree, transfers, clades(given))
            check_verdict(tree, verdict, transfers, given)
            seen[verdict.status] += 1
        seen[solver.alone.status] += 1
    assert all(seen[status] >= 20 for status in list(Status)[2:]), seen


@pytest.mark.parametrize("transfers", Transfers)
def test_larger_families_get_verdicts_that_the_checker_accepts(transfers):
    seen = Counter()
    for random in seeded(400, 1):
        tree = random_genes(random, [f"s{i}" for i in range(random.randint(5, 150))], 70)
        solver = Solver(tree, transfers)
        check_verdict(tree, solver.alone, transfers)
        seen[solver.alone.status] += 1
        if tree.species_names:
            given = random_species_tree(random, tree.species_names, 0.9)
            check_verdict(tree, solver.on(given), transfers, given)
    assert seen[Status.FEASIBLE] > 20 < seen[Status.TIME_CONFLICT], seen


def test_dates_against_every_order():
    """Speciations of one date, and those that resolve one polytomy, may come in any order."""
    outcomes = Counter()
    for random in seeded(2500, 2):
        tree = random_genes(random, "ABCDE", 9)
        solver = Solver(tree)
        if solver.alone.status != Status.FEASIBLE or len(tree.species_names) < 4:
            continue
        shape = solver.alone.scenario.species_tree
        if random.random() < 0.3:
            shape = shape.contract({random.choice(sorted(set(shape.parent) - {-1, 0}))})
        time = [0]
        for x in range(1, len(shape)):
            time.append(20 if shape.is_leaf(x) else time[shape.parent[x]] + random.randint(1, 3))
        dated = SpeciesTree(shape.parent, shape.name, time)

        def in_order(order, dated=dated):
            dates = [dated.time[dated.lca_of(clade)] for clade in order]
            return dates == sorted(dates)

        fitting = {
            s
            for s in definition.candidates(tree, clades(dated))
            for order in filter(in_order, definition.orders(s))
            if definition.has_scenario(tree, s, DIRECT, order=pairwise(order))
        }
        verdict = solver.on(dated)
        assert verdict.status == (Status.FEASIBLE if fitting else Status.TIME_CONFLICT)
        assert {frozenset(clades(s)) for s in solver.solutions(dated)} == fitting
        check_verdict(tree, verdict, DIRECT, dated)
        outcomes[verdict.status] += 1
    assert min(outcomes.values()) >= 5, outcomes
    assert len(outcomes) == 2


def test_algorithm_2_agrees_on_binary_trees_that_meet_the_axioms():
    seen = Counter()
    for random in seeded(2500, 3):
        tree = random_genes(random, "ABCDEFG"[: random.randint(3, 7)], 12, paper=True, binary=True)
        verdict = Solver(tree).alone
        assert (paper.algorithm_2(tree) is not None) == (verdict.status == Status.FEASIBLE)
        if verdict.scenario:
            assert paper.passes_theorem(tree, clades(verdict.scenario.species_tree))
        seen[verdict.status] += 1
    assert seen[Status.TIME_CONFLICT] > 20 < seen[Status.TRIPLET_CONFLICT]


def test_algorithm_2_as_printed_returns_a_tree_that_is_no_solution():
    tree = genes(trees.ALGORITHM_2_FAILS)
    assert paper.algorithm_2(tree, last_test=False) == clades(species("((A,C),B);"))
    assert paper.algorithm_2(tree) is None


def test_every_shared_case():
    cases = table(shared("cases/small.tsv"))
    assert len(cases) == 560
    for case in cases:
        tree = nhx.read(newick.parse(case["gene_tree"]), SpeciesRule()).tree
        transfers = Transfers(case["transfers"])
        solver, given = Solver(tree, transfers), None
        if case["given_tree"]:
            given = species(case["given_tree"]).restrict(tree.species_names)
        verdict = solver.on(given) if given else solver.alone
        assert verdict.status == case["status"], case["name"]
        check_verdict(tree, verdict, transfers, given)
        assert len(list(solver.solutions(given))) == int(case["binary_solutions"]), case["name"]


@pytest.mark.parametrize("kinds", [7, 50_000])
def test_caterpillar_50000_genes_deep(kinds):
    event = "S(" if kinds == 50_000 else "D("
    text = event * 49_999 + "s0" + "".join(f",s{i % kinds})" for i in range(1, 50_000))
    tree = nhx.read(newick.parse(nhx.write(genes(text))), SpeciesRule()).tree
    verdict = Solver(tree).alone
    assert verdict.status == Status.FEASIBLE
    assert verdict.unique == (kinds == 50_000)
    check_verdict(tree, verdict, DIRECT)


def test_many_parts_in_one_group():
    chains = [f"S(a{i},b{i}),S(b{i},c{i})" for i in range(60)]
    tree = genes("D(" + ",".join(f"S(D({chain}),z)" for chain in chains) + ")")
    least = Solver(tree).alone.least_resolved
    wide = {clade for clade in clades(least) if 1 < len(clade) < 181}
    assert wide == {frozenset({f"a{i}", f"b{i}", f"c{i}"}) for i in range(60)}
    assert not any(a & b for a, b in combinations(wide, 2))
