"""Proofs, suspects and least-resolved trees are minimal, and the listing is complete."""

from collections import Counter
from itertools import combinations, islice

import pytest

from coeval.checker.verdict import check_species_tree, check_verdict, is_contradiction
from coeval.model.verdict import CONFLICTS, Status, Transfers
from coeval.solver import suspects
from coeval.solver.solve import Solver
from coeval.solver.sweep import Sweep
from tests.reference import definition
from tests.trees import clades, genes, random_genes, random_species_tree, seeded, undated_text


def cases(transfers, count, seed):
    for random in seeded(count, seed):
        tree = random_genes(random, random.choice(["ABCD", "ABCDE"]), 11)
        if tree.species_names:
            solver = Solver(tree, transfers)
            yield tree, solver, None, solver.alone
            given = random_species_tree(random, tree.species_names, 0.7).undated()
            yield tree, solver, given, solver.on(given)


def test_no_part_of_a_proof_is_a_contradiction():
    lengths = Counter()
    for random in seeded(1500, 4):
        # Many small subfamilies, each feasible, so that only several together contradict.
        shapes = ("S(S({0},{1}),{2})", "T({0},>T({1},>S({2},{3})))", "S({0},{1},>S({2},{3}))")
        parts = (random.choice(shapes).format(*random.sample("ABCDEFGHI", 4)) for _ in range(9))
        tree, transfers = genes(f"D({','.join(parts)})"), random.choice(list(Transfers))
        verdict = Solver(tree, transfers, suspects=False).alone
        check_verdict(tree, verdict, transfers)
        proof = verdict.proof
        lengths[len(proof)] += 1
        for size in range(1, len(proof)):
            assert not any(map(is_contradiction, combinations(proof, size)))
    assert lengths[3] > 10 < lengths[5]


@pytest.mark.parametrize("transfers", Transfers)
def test_suspects(transfers):
    sizes = Counter()
    for tree, _, given, verdict in cases(transfers, 500, 5):
        if verdict.status not in CONFLICTS:
            continue

        def helps(cut, tree=tree, given=given, transfers=transfers):
            return bool(definition.solutions(tree, transfers, clades(given) if given else (), cut))

        cut = set(verdict.suspects)
        sizes[min(len(cut), 2)] += 1
        if cut:
            assert helps(cut)
            assert not any(helps(cut - {edge}) for edge in cut)
        else:
            assert not helps(tree.transfer_edges())
        assert verdict.indirect_helps == helps((), transfers="indirect")
    assert sizes[0] > 10 < sizes[1], sizes
    assert sizes[2] > 0


@pytest.mark.parametrize("transfers", Transfers)
def test_searching_subtrees_first_gives_the_same_suspects(monkeypatch, transfers):
    sizes = Counter()
    for random in seeded(150, 9):
        given = random_species_tree(random, "ABCDEFGH")
        parts = [undated_text(random, given, random.randint(6, 16)) for _ in range(8)]
        while len(parts) > 1:
            parts.append(
                random.choice(["D({},{})", "T({},>{})"]).format(parts.pop(0), parts.pop(0))
            )
        tree = genes(parts[0])
        given = random.choice([given, given.undated()]).restrict(tree.species_names)
        found = []
        for small in (10**6, 8):
            monkeypatch.setattr(suspects, "SMALL", small)
            monkeypatch.setattr(suspects, "GROWTH", 2)
            solver = Solver(tree, transfers)
            found.append((solver.alone.suspects, solver.on(given).suspects))
        assert found[0] == found[1]
        sizes[len(found[0][1] or ()) > 1] += 1
    assert sizes[True] > 15


def test_conflicts_side_by_side_take_work_in_proportion(monkeypatch):
    swept, run = [], Sweep.run
    monkeypatch.setattr(Sweep, "run", lambda self: swept.append(len(self.forest)) or run(self))
    work = []
    for count in (100, 1000):
        tree = genes(f"D({','.join(['S(T(a,>T(c,>S(a,b))),b)'] * count)})")
        swept.clear()
        assert len(Solver(tree).alone.suspects) == count
        work.append(sum(swept))
    assert work[1] <= 11 * work[0]


def test_the_search_for_suspects_gives_up_rather_than_run_on(monkeypatch):
    conflicts = (f"T(a{i}, >T(b{i}, >S(c{i},a{i})), >c{i})" for i in range(20))
    tree = genes(f"D({','.join(conflicts)})")
    assert len(Solver(tree).alone.suspects) == 20
    monkeypatch.setattr(suspects, "MAX_SWEEPS", 5)
    monkeypatch.setattr(suspects, "MAX_VERTICES_SWEPT", 0)
    assert Solver(tree).alone.suspects is None


@pytest.mark.parametrize("transfers", Transfers)
def test_least_resolved_unique_and_all_solutions(transfers):
    unique = Counter()
    for tree, solver, given, verdict in cases(transfers, 700, 6):
        if verdict.status != Status.FEASIBLE:
            assert not list(solver.solutions(given))
            continue
        expected = definition.solutions(tree, transfers, clades(given) if given else ())
        listed = [frozenset(clades(s)) for s in solver.solutions(given)]
        assert Counter(listed) == Counter(expected)
        if given is None:
            unique[verdict.unique] += 1
            assert verdict.unique == (len(expected) == 1)
            least = clades(verdict.least_resolved)
            assert definition.has_scenario(tree, least, transfers)
            for clade in least:
                if 1 < len(clade) < len(tree.species_names):
                    assert not definition.has_scenario(tree, least - {clade}, transfers)
    assert unique[True] > 50 < unique[False]


def test_first_1000_solutions_on_50_species():
    tree = genes("D(" + ",".join(f"S(S(a{i},b{i}),T(c{i},>S(d{i},e{i})))" for i in range(10)) + ")")
    listed = list(islice(Solver(tree).solutions(), 1000))
    assert len({frozenset(clades(s)) for s in listed}) == 1000
    for solution in listed[::50]:
        check_species_tree(tree, solution, Transfers.DIRECT)
