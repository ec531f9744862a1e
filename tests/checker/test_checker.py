"""The checker against the paper's axioms, and against tampering."""

from collections import Counter
from dataclasses import replace

import pytest

from coeval.analysis.verdicts import analyse
from coeval.checker.result import check_result
from coeval.checker.verdict import check_species_tree, check_verdict
from coeval.checker.zones import meets_axioms
from coeval.errors import CheckError
from coeval.model.family import FamilyTree
from coeval.model.verdict import CONFLICTS, Reason, Status, Transfers, Verdict
from coeval.settings import load_settings
from coeval.solver.solve import Solver
from tests import trees
from tests.reference import axioms, definition, paper
from tests.trees import clades, genes, random_genes, random_species_tree, seeded, species

DIRECT, INDIRECT = Transfers


def passes(check, *arguments):
    try:
        check(*arguments)
    except CheckError:
        return False
    return True


def test_criterion_equals_a_literal_search_for_a_map():
    seen = Counter()
    for random in seeded(9000):
        species_tree = random_species_tree(random, "ABCD")
        tree = trees.undated_history(random, species_tree, 7, paper=True)
        if random.random() < 0.5:
            tree = random_genes(random, "ABCD", 6, paper=True)
            species_tree = random_species_tree(random, "ABCD", 0.25)
        assert meets_axioms(tree)
        species_tree = species_tree.restrict(tree.species_names)
        found = passes(check_species_tree, tree, species_tree, DIRECT)
        kind = found, definition.displays(tree, clades(species_tree), DIRECT)
        seen[kind] += 1
        if seen[kind] <= 600:  # the search is slow, and time conflicts are rare
            assert found == axioms.has_map(tree, clades(species_tree))
    assert min(seen[True, True], seen[False, True], seen[False, False]) > 15, seen


@pytest.mark.parametrize("transfers", Transfers)
def test_criterion_equals_the_definition_in_the_wider_model(transfers):
    for random in seeded(1500, 1):
        tree = random_genes(random, "ABCD", 8)
        if tree.species_names:
            s = random_species_tree(random, tree.species_names, 0.25)
            expected = definition.has_scenario(tree, clades(s), transfers)
            assert passes(check_species_tree, tree, s, transfers) == expected


def test_the_theorem_as_printed_accepts_what_m2iv_forbids():
    tree, species_tree = genes(trees.THEOREM_FAILS), species("((B,C),A);")
    assert paper.passes_theorem(tree, clades(species_tree))
    assert not axioms.has_map(tree, clades(species_tree))
    assert not passes(check_species_tree, tree, species_tree, DIRECT)


@pytest.mark.parametrize("text", ["S(A,x)", "D(S(A),B)", "T(A,B)", "T(>A,>B)", "D(A,>B)", "S(A,A)"])
def test_trees_outside_the_axioms(text):
    assert not meets_axioms(genes(text))


@pytest.fixture
def feasible():
    tree = genes(trees.ONE_OF_THREE)
    return tree, Solver(tree).alone


def tampered(verdict, **changes):
    return replace(verdict, scenario=replace(verdict.scenario, **changes))


def test_a_swapped_clade_is_rejected(feasible):
    tree, verdict = feasible
    s = verdict.scenario.species_tree
    names = [{"B": "C", "C": "B"}.get(name, name) for name in s.name]
    with pytest.raises(CheckError, match="cycle"):
        check_verdict(tree, tampered(verdict, species_tree=replace(s, name=names)), DIRECT)
    with pytest.raises(CheckError, match="lacks a clade"):
        check_verdict(tree, verdict, DIRECT, species("(((A,B),C),D);"))
    with pytest.raises(CheckError, match="rule 4"):
        check_verdict(tree, replace(verdict, least_resolved=species("(A,B,C,D);")), DIRECT)


def test_every_moved_place_and_far_moved_time_is_rejected(feasible):
    tree, verdict = feasible
    check_verdict(tree, verdict, DIRECT)
    scenario = verdict.scenario
    for v in range(len(tree)):
        for x in set(range(-1, len(scenario.species_tree) + 1)) - {scenario.place[v]}:
            place = [x if u == v else p for u, p in enumerate(scenario.place)]
            assert not passes(check_verdict, tree, tampered(verdict, place=place), DIRECT)
        for moved in (-1, 99, float("nan")):
            time = [moved if u == v else t for u, t in enumerate(scenario.time)]
            assert not passes(check_verdict, tree, tampered(verdict, time=time), DIRECT)


def test_a_transfer_before_its_two_lineages_have_parted_is_rejected():
    tree = genes("T(A,>B)")
    early = tampered(Solver(tree).alone, place=[0, *Solver(tree).alone.scenario.place[1:]])
    early = tampered(early, time=[0, *early.scenario.time[1:]])
    check_verdict(tree, early, INDIRECT)
    with pytest.raises(CheckError, match="rule 4 or 5"):
        check_verdict(tree, early, DIRECT)


def test_no_tampering_proves_a_conflict_in_a_feasible_family():
    """Soundness: take proofs to families that differ a little, and are feasible."""
    tried = 0
    for random in seeded(4000, 2):
        tree = random_genes(random, "ABCD", 9)
        verdict = Solver(tree, suspects=False).alone
        if verdict.status not in CONFLICTS:
            continue
        for v in range(1, len(tree)):
            flags = [moved != (u == v) for u, moved in enumerate(tree.transferred)]
            for other, model in ((replace(tree, transferred=flags), DIRECT), (tree, INDIRECT)):
                if Solver(other, model, suspects=False).alone.status != verdict.status:
                    tried += 1
                    assert not passes(check_verdict, other, verdict, model)
    assert tried > 1000


@pytest.mark.parametrize(
    "text", [trees.TWO_SHAPES, trees.ALGORITHM_2_FAILS, trees.THEOREM_FAILS, "S(A,S(A,B))"]
)
def test_tampered_proofs_are_rejected(text):
    tree = genes(text)
    verdict = Solver(tree).alone
    check_verdict(tree, verdict, DIRECT)
    for i, fact in enumerate(verdict.proof):
        other = min(set("ABC") - set(fact.then))
        for forged in (
            [],
            [replace(fact, then=(fact.then[0], other))],
            [replace(fact, first=(fact.first[0], "Z"))],
            [replace(fact, vertex=fact.vertex + 1)],
            [replace(fact, child=len(tree))],
            [replace(fact, holder=tree.parent[fact.vertex])],
            [replace(fact, reason=Reason.GIVEN)],
        ):
            proof = (*verdict.proof[:i], *forged, *verdict.proof[i + 1 :])
            assert not passes(check_verdict, tree, replace(verdict, proof=proof), DIRECT), forged


@pytest.mark.parametrize(
    "text", [trees.TWO_SHAPES, trees.ALGORITHM_2_FAILS, "S(A,S(A,B))", "S(A,B)"]
)
def test_the_kind_of_verdict_is_checked(text):
    tree = genes(text)
    verdict = Solver(tree).alone
    for status in set(Status) - {verdict.status}:
        assert not passes(check_verdict, tree, replace(verdict, status=status), DIRECT)
    assert not passes(check_verdict, tree, Verdict(verdict.status), DIRECT)


def test_dates_out_of_order_are_rejected():
    tree, shape = genes("S(S(A,B),S(C,D))"), species("((A,B),(C,D));")
    one, other = (replace(shape, time=[0, a, 9, 9, b, 9, 9]) for a, b in ((1, 2), (2, 1)))
    verdict = Solver(tree).on(one)
    check_verdict(tree, verdict, DIRECT, one)
    with pytest.raises(CheckError, match="order of the given dates"):
        check_verdict(tree, verdict, DIRECT, other)


def test_the_checker_restricts_the_users_tree_itself():
    family = FamilyTree("f", 1, genes("S(S(A,B),C)"), species("(((A,B),D),C);"))
    result = analyse(family, load_settings({}))
    check_result(result)
    other = replace(family, species_tree=species("(((A,C),D),B);"))
    with pytest.raises(CheckError, match="not on the given tree"):
        check_result(replace(result, family=other))
