"""The compiled code against the plain code, which the other tests hold to the definitions."""

from collections import Counter
from dataclasses import replace

import pytest

from coeval.branches.tally import Tally
from coeval.checker.history import check_history
from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError
from coeval.model.family import Family
from coeval.model.places import Places
from coeval.model.verdict import Status, Transfers
from coeval.results.analysis import analyse
from coeval.results.engine import PLAIN, compiled_engine
from coeval.results.rows import checked_row
from coeval.settings import load_settings
from coeval.simulate.history import Rates, Simulator, yule_tree
from coeval.solver import sweep
from coeval.solver.solve import Solver
from tests.trees import random_genes, random_species_tree, seeded
from tests.written import random_history

FAST = compiled_engine()


def small(random):
    tree = random_genes(random, "ABCDEFG", 12, binary=random.random() < 0.7)
    given = random_species_tree(random, "ABCDEFG", random.choice([0, 0, 0.2]))
    return Family("f", 1, tree, given if random.random() < 0.3 else given.undated())


def simulated(random):
    on = yule_tree(random.choice([8, 30, 70, 130]), random)
    rates = Rates(0.2, random.choice([0.1, 0.6]), 0.4)
    tree, places = Simulator(on, rates).history(random, random.choice([0, 0, 0.2]))
    tied = replace(on, time=[round(time, 1) for time in on.time])
    on = random.choice([on, tied, on.undated(), on.undated()])
    return Family("f", 1, tree, on, places=places, named_tree=on)


def passes(check, *arguments):
    try:
        check(*arguments)
    except (CheckError, IndexError):
        return False
    return True


@pytest.mark.parametrize("transfers", Transfers)
@pytest.mark.parametrize(("make", "count"), [(small, 1500), (simulated, 150)])
def test_the_same_results_and_rows(monkeypatch, transfers, make, count):
    monkeypatch.setattr(sweep, "MANY_HOLDS", 2)
    settings, seen = load_settings({"transfers": transfers}), Counter()
    for family in map(make, seeded(count)):
        plain = analyse(family, settings)
        assert analyse(family, settings, FAST) == plain
        assert checked_row(plain, FAST) == checked_row(plain)
        seen[plain.given.status] += 1
        seen["compiled"] += FAST.accepts_verdict(family.tree, plain.alone, transfers)
    assert min(seen[key] for key in ("compiled", Status.FEASIBLE, Status.TIME_CONFLICT)) > 5


def changed(random, values, choices):
    values = list(values)
    i, j = (random.randrange(len(values)) for _ in range(2))
    if random.random() < 0.4:
        values[i], values[j] = values[j], values[i]
    else:
        values[i] = random.choice(choices)
    return values[: len(values) - (random.random() < 0.02)]


def spoiled(random, tree):
    key = random.choice(["parent", "name", "name", "time"][: 3 + bool(tree.time)])
    choices = [*tree.name, "Z"] if key == "name" else range(-1, len(tree) + 2)
    return replace(tree, **{key: changed(random, getattr(tree, key), choices)})


@pytest.mark.parametrize("transfers", Transfers)
def test_no_wrong_verdict_is_accepted(transfers):
    seen = Counter()
    for random in seeded(1500):
        tree = random_genes(random, binary=True)
        verdict = Solver(tree, random.choice([transfers, Transfers.INDIRECT])).alone
        for _ in range(8 if (scenario := verdict.scenario) else 0):
            key = random.choice(["time", "place", "species_tree", "least_resolved", "given"])
            other, given = random_species_tree(random, tree.species_names, 0.4).undated(), None
            if key == "given":
                claim, given = verdict, other
            elif key == "least_resolved":
                least = random.choice([other, spoiled(random, verdict.least_resolved)])
                claim = replace(verdict, least_resolved=least)
            else:
                old = getattr(scenario, key)
                is_tree = key == "species_tree"
                new = spoiled(random, old) if is_tree else changed(random, old, range(-2, 14))
                claim = replace(verdict, scenario=replace(scenario, **{key: new}))
            is_right = passes(check_verdict, tree, claim, transfers, given)
            is_accepted = FAST.accepts_verdict(tree, claim, transfers, given)
            assert is_right or not is_accepted
            seen[key, is_right, is_accepted] += 1
    assert all(seen[key, both, both] > 30 for key, _, _ in seen for both in (False, True))


def test_histories_are_checked_and_counted_alike():
    seen = Counter()
    for random in seeded(600):
        if random.random() < 0.5:
            family = simulated(random)
            tree, places, on = family.tree, family.places, family.species_tree
        else:
            tree, places, on = random_history(random)
        assert FAST.accepts_history(tree, places, on)
        for complete in (True, False):
            plain, fast = Tally(), Tally()
            plain.add(tree, replace(places, complete=complete), on)
            fast.add_checked(tree, replace(places, complete=complete), on)
            assert fast.record() == plain.record()
        branches = range(-2, len(on) + 1)
        arrival = places.arrival | {random.randrange(len(tree)): random.choice(branches)}
        for claim in (
            Places(changed(random, places.place, branches), places.arrival),
            Places(places.place, arrival),
        ):
            is_right = passes(check_history, tree, claim, on) if claim.place else False
            assert FAST.accepts_history(tree, claim, on) == is_right
            seen[is_right] += 1
    assert min(seen.values()) > 30


def test_newick_with_any_names_and_times():
    for random in seeded(300):
        names = ["a", "b_1", "c-2", random.choice(["d", "d e", "=f", "g'", "\u00e9", "\0", "%s"])]
        tree = random_species_tree(random, names, 0.3)
        shift = random.choice([0, 5, 5, 5.5, 10**7])
        tree = replace(tree, time=[time + shift for time in tree.time])
        assert FAST.write_ranked(tree) == PLAIN.write_ranked(tree)
        assert FAST.write_topology(tree) == PLAIN.write_topology(tree)


def test_lowest_placements_are_counted_alike():
    for family in map(small, seeded(1500)):
        tree, on, plain, fast = family.tree, family.species_tree, Tally(), Tally()
        places = PLAIN.lowest_placement(tree, on)
        assert FAST.lowest_placement(tree, on) == places
        plain.add(tree, places, on)
        fast.add_checked(tree, places, on)
        assert fast.record() == plain.record()
