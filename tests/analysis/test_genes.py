"""Stories, consensus trees, pairs and highways, against literal counts over exported histories."""

from collections import Counter
from dataclasses import replace
from itertools import combinations, product
from random import Random

import numpy as np
import pytest
from ete3 import Tree
from scipy.stats import false_discovery_control

from coeval.analysis.branches import Counts, RouteRow, by_branch, by_category, counts_of
from coeval.analysis.consensus import consensus_of
from coeval.analysis.genes import HOMOLOGY, gene_stories, homology
from coeval.analysis.highways import benjamini_hochberg, with_highways
from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.api import ete
from coeval.model.gene_family import drawn_trees
from coeval.model.gene_tree import EVENT_NAMES
from coeval.results.gene_tables import consensus_nhx
from coeval.results.stored_families import StoredFamily
from coeval.simulate.history import Rates, yule_tree
from tests.plain_sets import Design, PlainSet

SAMPLES = 12


@pytest.fixture(scope="module")
def families():
    """Each with its plain family, and with its histories as ete3 trees."""
    design = Design(7, 40, Rates(0.8, 1.2, 0.9), errors=0.3, lengths=True, least_genes=1)
    simulated = PlainSet(design)
    plain, on = simulated.families(), simulated.species_tree
    reconciler = Reconciler(fit_model(plain, on.undated(), Assumptions(), 1), on, SAMPLES, 1)
    return [
        (family, own, [*map(ete.from_family, drawn_trees([family]))])
        for family, own in zip(reconciler.families(plain), plain, strict=True)
    ]


def genes_below(node):
    return frozenset(leaf.name for leaf in node if hasattr(leaf, "S"))


def test_each_story_is_a_count_over_the_paths_to_the_gene(families):
    for family, _, trees in families:
        on = family.on
        for gene, species, story in zip(
            family.genes, family.species, gene_stories(family), strict=True
        ):
            paths = [[tree & gene, *(tree & gene).get_ancestors()] for tree in trees]
            moves = [
                [(x.arrival, x.up.place) for x in path if hasattr(x, "arrival")] for path in paths
            ]
            assert story.transferred * SAMPLES == pytest.approx(
                sum(species in dict(x) for x in moves)
            )
            duplications = [
                {x.place for x in path[1:] if x.event == "duplication"} for path in paths
            ]
            assert story.duplicated * SAMPLES == pytest.approx(
                sum(species in x for x in duplications)
            )
            arrivals = Counter(own[0][0] if own else None for own in moves)
            arrival = None if story.arrival is None else on.name[story.arrival]
            assert (
                arrivals[arrival] == max(arrivals.values()) == round(story.arrival_share * SAMPLES)
            )
            if arrival:
                donors = [on.vertex_of[own[0][1]] for own in moves if own and own[0][0] == arrival]
                assert donors.count(story.donor) == max(map(donors.count, donors))
                assert story.donor_share == donors.count(story.donor) / len(donors)
                holding = [
                    x
                    for x in range(len(on))
                    if 10 * sum(on.contains(x, y) for y in donors) >= 9 * len(donors)
                ]
                assert story.donor_clade == min(holding, key=on.clade_sizes.__getitem__)


def test_each_pair_is_a_count_over_its_last_common_ancestors(families):
    for family, _, trees in families[:15]:
        shares = homology(family)
        for (i, a), (j, b) in combinations(enumerate(family.genes), 2):
            events = Counter(tree.get_common_ancestor(a, b).event for tree in trees)
            slow = [events[EVENT_NAMES[event]] / SAMPLES for event in HOMOLOGY.values()]
            assert [*shares[:, i, j]] == [*shares[:, j, i]] == pytest.approx(slow)


def test_the_consensus_is_a_count_over_clades_and_bipartitions(families):
    for family, plain, trees in (x for x in families if len(x[0].genes) > 1):
        everyone, found = frozenset(family.genes), StoredFamily("f", family, plain).consensus()
        tree = Tree(consensus_nhx(found, family, family.on.name))

        def split(clade, everyone=everyone):
            return frozenset({clade, everyone - clade})

        ancestors = [{genes_below(x): x for x in own.traverse("preorder")} for own in trees]
        clades = Counter(clade for own in ancestors for clade in own if clade)
        splits = Counter(x for own in ancestors for x in {*map(split, own)} - {split(everyone)})
        roots = Counter(split(genes_below(own[everyone].children[0])) for own in ancestors)
        nodes, root = (
            {genes_below(x): x for x in tree.traverse()},
            split(genes_below(tree.children[0])),
        )
        assert {x for x, count in clades.items() if 2 * count > SAMPLES} <= nodes.keys()
        majority = {x for x, count in splits.items() if 2 * count > SAMPLES}
        assert {*map(split, nodes)} - {split(everyone)} == majority | {root}
        assert tree.support == pytest.approx(roots[root] / SAMPLES, abs=1e-6)
        allowed = [
            count
            for sides, count in roots.items()
            if all(any(x <= side for x in own for side in sides) for own in majority)
            and all(
                any(x <= side for side in sides)
                for x in nodes
                if 2 * clades[x] > SAMPLES and x != everyone
            )
        ]
        assert roots[root] == max(allowed, default=0)
        for clade, node in nodes.items():
            if node.children and node.up:
                assert node.support == pytest.approx(splits[split(clade)] / SAMPLES, abs=1e-6)
            for tag, feature in (("event", "event"), ("branch", "place")) if node.children else ():
                seen = Counter(getattr(own[clade], feature) for own in ancestors if clade in own)
                share = float(getattr(node, f"{tag}_share", 0))
                assert (
                    seen[getattr(node, tag, None)]
                    == max(seen.values(), default=0)
                    == round(share * SAMPLES)
                )
        for v, gene in enumerate(plain.tree.gene):
            if gene >= 0 and len(everyone) > 2:
                leaf = tree & plain.genes[gene]
                assert leaf.dist * (1 + (leaf.up is tree)) == pytest.approx(
                    plain.tree.length[v], 1e-5
                )


def test_the_consensus_of_one_history_is_its_tree(families):
    family, _, trees = max(families, key=lambda x: len(x[0].genes))
    size = family.histories.start[1]
    columns = {
        name: getattr(family.histories, name)[:size]
        for name in ("parent", "event", "branch", "arrival", "gene")
    }
    one = replace(family, histories=replace(family.histories, start=np.array([0, size]), **columns))
    tree = Tree(consensus_nhx(consensus_of(one), one, one.on.name))
    assert {*map(genes_below, tree.traverse())} == {*map(genes_below, trees[0].traverse())} - {
        frozenset()
    }


def test_verticality_is_the_share_of_arrivals_from_the_parent(families):
    for family, _, trees in families:
        came = Counter(
            (node.place, node.up is not None and not hasattr(node, "arrival"))
            for tree in trees
            for node in tree.traverse()
            if node.up is None or node.up.place != node.place
        )
        for row in counts_of(family).branches[1:]:
            total = came[row.branch, True] + came[row.branch, False]
            assert row.verticality == (
                pytest.approx(came[row.branch, True] / total) if total else None
            )


@pytest.mark.parametrize("seed", range(3))
def test_each_category_is_a_count_over_the_histories_of_its_families(families, seed):
    random, on, slow = Random(seed), families[0][0].on, Counter()
    given = [(family, random.sample("ABCD", random.randrange(4))) for family, _, _ in families]
    for (_, categories), (_, _, trees) in zip(given, families, strict=True):
        for category, tree in product(categories, trees):
            nodes = [*tree.traverse()]
            present = {x.place for x in nodes if hasattr(x, "S") or x.event == "speciation"}
            gained = [tree.place, *(x.arrival for x in nodes if hasattr(x, "arrival"))]
            lost = [x.place for x in nodes if getattr(x, "event", "") == "loss"]
            for column, branches in ("families", present), ("gains", gained), ("losses", lost):
                slow.update((branch, category, column) for branch in branches)
    rows = by_category(on, given)
    assert [row[:2] for row in rows] == [(x, category) for category in "ABCD" for x in on.name]
    found = {
        (row.branch, row.category, column): getattr(row, column) * SAMPLES
        for row in rows
        for column in ("families", "gains", "losses")
    }
    assert found == pytest.approx(dict.fromkeys(found, 0) | slow)


def test_q_values_are_those_of_scipy():
    p_values = np.append(np.random.default_rng(1).random(50) ** 3, [1, 1])
    assert benjamini_hochberg(p_values) == pytest.approx(false_discovery_control(p_values))


@pytest.mark.parametrize("seed", range(5))
def test_only_a_planted_route_is_a_highway(seed):
    """Donors and recipients differ in their rates, and near branches exchange more."""
    tree, random = yule_tree(12, Random(seed)), np.random.default_rng(seed)
    gives, takes = random.gamma(3, 0.4, (2, len(tree)))
    depth = [len(tree.with_ancestors([x])) for x in range(len(tree))]
    routes = []
    for x, y in np.ndindex(len(tree), len(tree)):
        if (top := tree.lca(x, y)) not in (x, y):
            count = random.poisson(3 * gives[x] * takes[y] / (depth[x] + depth[y] - 2 * depth[top]))
            routes.append(RouteRow(tree.name[x], tree.name[y], count, count, 0))
    routes.append(RouteRow(tree.name[0], tree.name[1], 50, 50, 0, to_descendant=True))
    counts = Counts(tree, 200, by_branch(tree, []).branches, [x for x in routes if x.weight])
    tested = with_highways(counts).transfers
    assert not any(row.is_highway for row in tested) and tested[-1].q_value is None
    counts.transfers[7] = counts.transfers[7]._replace(families=counts.transfers[7].families + 15)
    assert [i for i, row in enumerate(with_highways(counts).transfers) if row.is_highway] == [7]
