"""The table and the draws, against a list of all histories."""

from collections import Counter
from functools import partial
from math import exp, fsum
from random import Random

import numpy as np
import pytest
from scipy.stats import chisquare

from coeval.analysis.reconcile.branches import Branches
from coeval.analysis.reconcile.draws import draw, histories_of
from coeval.analysis.reconcile.likelihood import Clades, table_of
from coeval.analysis.reconcile.model import BOTH, DUPLICATE, Rates, uniform_model
from coeval.analysis.reconcile.splits import odds_against, splits_of
from coeval.model.family import Naming
from coeval.model.gene_tree import GENE, LOSS
from coeval.model.plain import PlainFamily, Splits, Unrooted
from coeval.reading.trees.species_trees import from_newick
from tests.reference.reconcile import all_histories, may_receive, rooted_trees
from tests.trees import random_species_tree, species


def uneven_model(on, random, transfer=0.5):
    """Every branch has chances of its own."""
    branches = Branches.of(on, in_order=on.time is not None)
    model = uniform_model(Branches.of(on), Rates(0.3, transfer, 0.4, 0.4), np.ones(len(on)))
    chance = model.chance * random.uniform(0.5, 2, model.chance.shape)
    receptivity = random.uniform(0.1, 2, len(on))
    return model._replace(chance=chance / chance.sum(0)).with_receptivity(receptivity, branches)


def family_of(names, parent=None, support=None):
    parent = parent or [-1, *[0] * len(names) * (len(names) > 1)]
    numbers = iter(range(len(names)))
    gene = [-1 if v in parent else next(numbers) for v in range(len(parent))]
    shape = Unrooted.of(parent, gene, [support] * len(parent))
    return PlainFamily("f", 1, Naming("f"), tuple(map(str, range(len(names)))), tuple(names), shape)


def chances(family, on, model, as_drawn=False):
    """By history. The two children of a duplication have no order."""
    leaf, found = [on.leaf_of[name] for name in family.species], Counter()
    for tree, weight in rooted_trees(
        Splits(*(x.tolist() for x in splits_of(family.tree, leaf, on))), len(leaf)
    ):
        for history, chance in all_histories(tree, leaf, on, model, as_drawn):
            found[unordered(history)] += weight * chance
    return found


def unordered(history):
    if not isinstance(history, tuple):
        return history
    event, x, *children = history
    return event, x, (frozenset if event == "D" else tuple)(map(unordered, children))


def nested(history, v=0):
    tree = history.tree
    if tree.event[v] in (GENE, LOSS):
        return int(tree.name[v]) if tree.event[v] == GENE else "lost"
    children = (nested(history, c) for c in tree.children[v])
    return "  SDT"[tree.event[v]], history.place[v], *children


@pytest.mark.parametrize(("in_order", "transfer"), [(False, 0.5), (True, 0.5), (False, 0)])
@pytest.mark.parametrize(("names", "genes"), [("ABCD", "C"), ("ABCD", "AD"), ("AB", "ABA")])
def test_the_likelihood_is_the_sum_over_all_histories(names, genes, in_order, transfer):
    for seed in range(3):
        on = random_species_tree(Random(seed), names)
        on = on if in_order else on.undated()
        family, model = family_of(genes), uneven_model(on, np.random.default_rng(seed), transfer)
        found = exp(table_of(Clades.of(family, on), model).log_likelihood)
        assert found == pytest.approx(fsum(chances(family, on, model).values()), rel=1e-10)


@pytest.mark.parametrize(
    ("tree", "genes"),
    [("((A,B),C);", "AC"), ("(A,B);", "ABA"), ("((A:1,B:1):1,C:2);", "ACB")],
)
def test_each_history_is_drawn_as_often_as_it_should_be(tree, genes):
    on, family, count = from_newick(tree), family_of(genes), 20_000
    model, clades = uneven_model(on, random := np.random.default_rng(1)), Clades.of(family, on)
    steps = draw(clades, model, table_of(clades, model), count, random)
    cut = partial(histories_of(steps).cut, genes=family.genes, species=family.species, on=on)
    drawn = Counter(unordered(nested(cut(number))) for number in range(count))
    due = chances(family, on, model, as_drawn=on.time is not None)
    assert drawn.keys() <= due.keys()
    scale = count / fsum(due.values())
    common = [history for history in due if due[history] * scale >= 5]
    seen, expected = [drawn[h] for h in common], [due[h] * scale for h in common]
    assert len(common) > 30
    assert chisquare([*seen, count - sum(seen)], [*expected, count - sum(expected)]).pvalue > 0.001


@pytest.mark.parametrize("in_order", [False, True])
def test_sums_over_recipients_and_donors(in_order):
    for seed in range(30):
        on = random_species_tree(Random(seed), "ABCDEFGHI"[: 2 + seed % 8])
        on, random = on if in_order else on.undated(), np.random.default_rng(seed)
        branches, may = Branches.of(on, in_order), [may_receive(on, x) for x in range(len(on))]
        extreme = 10.0 ** random.integers(-200, 0, len(on))
        sums = [fsum(extreme[recipients]) for recipients in may]
        lost_to_rounding = 2e-12 * extreme.sum() if in_order else 0
        found = branches.over_recipients(extreme)
        assert found == pytest.approx(sums, rel=1e-9, abs=lost_to_rounding)
        assert all(total > 0 for total, value in zip(sums, found, strict=True) if value)
        sent = random.random(len(on))
        sums = [fsum(sent[[x in recipients for recipients in may]]) for x in range(len(on))]
        assert branches.over_donors(sent) == pytest.approx(sums, abs=1e-12)


def shapes(family, on):
    def shape(tree):
        return tree if isinstance(tree, int) else frozenset(map(shape, tree))

    leaf = [on.leaf_of[name] for name in family.species]
    return [
        (shape(t), w)
        for t, w in rooted_trees(
            Splits(*(x.tolist() for x in splits_of(family.tree, leaf, on))), len(leaf)
        )
    ]


@pytest.mark.parametrize(("genes", "trees"), [(3, 3), (4, 15), (5, 105), (6, 945)])
def test_a_polytomy_stands_for_every_rooted_tree_once(genes, trees):
    found = shapes(family_of("ABABAB"[:genes]), species("(A,B);"))
    assert len(dict(found)) == len(found) == trees
    assert {weight for _, weight in found} == {1}


def test_a_tree_stands_for_its_roots_and_less_for_its_interchanges():
    family = family_of("ABAB", [-1, 0, 0, 0, 3, 3], support=0.8)
    weights = Counter(weight for _, weight in shapes(family, species("(A,B);")))
    assert weights == {1: 5, odds_against(0.8): 8}
    assert [*map(odds_against, (0.8, 1, 0.2, 0, None))] == pytest.approx(
        [0.125, 0.01, 0.5, 0.5, 0.05]
    )


def test_a_huge_polytomy_and_a_deep_tree_neither_underflow_nor_take_long():
    on = species("((A,B),(C,D));")
    model = uniform_model(Branches.of(on), Rates(), np.ones(len(on)))
    ladder = [-1, *(v - 2 + v % 2 for v in range(1, 3999))]
    for family in (family_of("ABCD" * 500), family_of("ABCD" * 500, ladder)):
        clades = Clades.of(family, on)
        table = table_of(clades, model)
        assert -1e5 < table.log_likelihood < -500
        genes = draw(clades, model, table, 1, np.random.default_rng(1)).gene
        assert sorted(genes[genes >= 0]) == list(range(2000))


def test_an_incomplete_genome_hides_copies():
    on = species("(A,B);")
    model = uniform_model(Branches.of(on), Rates(1e-9, 1e-9, 1), np.array([1, 0.5, 1]))
    assert model.unsequenced == pytest.approx([0, 0.25 / 0.75, 0])
    assert model.chance[BOTH, 1] > 1e6 * model.chance[DUPLICATE, 1] > 0
