"""The genome's tree against trying every order, and against simulated truth."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from coeval.analysis.genome import optimum
from coeval.analysis.genome.build import build_genome, check_genome
from coeval.analysis.species_tree.run_tree import SeenTrees, choose_run_tree
from coeval.analysis.verdicts import analyse
from coeval.errors import CheckError, InputError
from coeval.model.family import FamilyTree
from coeval.model.order import PartialOrder
from coeval.pipeline.stages import STAGES
from coeval.reading.families import read_inputs
from coeval.results.genome_tables import write_genome
from coeval.results.roster import Entry, Roster
from coeval.results.rows import checked_row
from coeval.settings import load_settings
from coeval.simulate.dataset import Design, write_dataset
from tests.conftest import table, unpack
from tests.reference import definition
from tests.trees import (
    clades,
    genes,
    random_genes,
    random_species_tree,
    seeded,
    species,
    undated_history,
)


def build(families, transfers="direct", weights=None, folder=None):
    settings = load_settings({"transfers": transfers, "suspects": False, "least_resolved": False})
    roster = Roster(Counter(map(Entry.of_family, families)), [])
    rows = roster.sorted_and_named(checked_row(analyse(family, settings)) for family in families)
    for row, weight in zip(rows, weights or (), strict=False):
        row.weight = weight
    keyed = {(row.source, row.tree): row for row in rows}
    feasible = {
        key: row.weight
        for key, row in keyed.items()
        if {row.status, row.given_status} <= {"feasible", None}
    }
    seen = SeenTrees()
    for family in families:
        seen.add(replace(family, named_tree=family.species_tree))
    genome = build_genome(lambda: families, choose_run_tree(seen), feasible, settings.transfers)
    check_genome(genome, families, settings.transfers)
    if folder:
        paths = {key: folder / Path(path).name for key, path in STAGES["genome"].outputs.items()}
        write_genome(genome, families, keyed, settings.transfers, paths)
    return genome


def as_families(trees, given=None):
    return [FamilyTree("f", i, tree, given) for i, tree in enumerate(trees, 1)]


def read(path, **config):
    found = read_inputs(load_settings({"input": path, **config}))
    return [item for item in found if isinstance(item, FamilyTree)]


def fits(tree, shape, order, transfers):
    return definition.has_scenario(tree, shape, transfers, order=pairwise(order))


@pytest.mark.parametrize("transfers", ["direct", "indirect"])
def test_the_optimum_and_the_ranges_equal_trying_every_order(transfers):
    contested = 0
    for random in seeded(40):
        given = species(random.choice(["(((A,B),C),((D,E),F));", "((A,B),((C,D),(E,F)));"]))
        trees = [undated_history(random, given, 9) for _ in range(14)]
        weights = [random.choice([1, 0.5, 1 / 3]) for _ in trees]
        genome = build(as_families(trees, given), transfers, weights)
        served = {
            order: {
                i for i, tree in enumerate(trees) if fits(tree, clades(given), order, transfers)
            }
            for order in definition.orders(clades(given))
        }
        best = max(sum(weights[i] for i in kept) for kept in served.values())
        assert genome.optimum.weight == pytest.approx(best)
        assert genome.optimum.proven
        kept = {i for i in range(len(trees)) if genome.is_kept(("f", i + 1))}
        contested += kept != set().union(*served.values())
        for x in genome.optimum.order.speciations:
            clade = frozenset(given.species_below(x))
            ranks = [order.index(clade) + 1 for order in served if served[order] >= kept]
            assert genome.optimum.order.rank_range(x) == (min(ranks), max(ranks))
    assert contested > 5


def test_without_a_tree_all_are_kept_exactly_when_some_tree_serves_all():
    outcomes = Counter()
    for random in seeded(120, 1):
        truth = random_species_tree(random, "ABCDE")
        trees = [undated_history(random, truth, 6) for _ in range(3)]
        trees.append(undated_history(random, random_species_tree(random, "ABCDE"), 4))
        trees = [t for t in trees if definition.status(t, "direct") == "feasible"] + [
            genes("D(A,B,C,D,E)")
        ]
        given = random_species_tree(random, "ABCDE", 1).undated() if random.random() < 0.3 else None
        possible = any(
            all(fits(tree, shape, order, "direct") for tree in trees)
            for shape in definition.candidates(trees[-1], clades(given) if given else ())
            if all(definition.displays(tree, shape, "direct") for tree in trees)
            for order in definition.orders(shape)
        )
        assert (build(as_families(trees, given)).optimum.weight == len(trees)) == possible
        outcomes[possible] += 1
    assert min(outcomes[True], outcomes[False]) > 20


def noise(size):
    random, start = Random(1), PartialOrder(random_species_tree(Random(1), range(1, 26)).undated())
    wishes = (
        tuple(sorted({tuple(random.sample(start.speciations, 2)) for _ in range(2)}))
        for _ in range(size)
    )
    return start, dict.fromkeys(filter(start.admits, wishes), 1.0)


@pytest.mark.parametrize("limit", ["MAX_WORK", "MAX_PAIRS"])
def test_bounded_work_repeats_and_gives_a_true_bound(monkeypatch, limit):
    exact = optimum.best_order(*noise(220))
    monkeypatch.setattr(optimum, limit, 0)
    first, second = optimum.best_order(*noise(220)), optimum.best_order(*noise(220))
    assert exact.proven
    assert not first.proven
    assert first.weight <= exact.weight <= first.bound
    assert (first.kept, first.bound) == (second.kept, second.bound)


AB_FIRST, CD_FIRST = "S(A,T(B,>S(C,D)))", "S(C,T(D,>S(A,B)))"


def test_the_files(tmp_path):
    texts = [AB_FIRST, AB_FIRST, CD_FIRST, "S(S(A,C),B)", "S(A,A)", "S(S(A,B),C)"]
    given = species("(((A,B)ab,(C,D)cd)abcd,E)root;")
    build(as_families(map(genes, texts), given), folder=tmp_path)

    def cells(name, *columns):
        return [" ".join(row[c] for c in columns).strip() for row in table(tmp_path / name)]

    assert (
        tmp_path / "species_tree.nwk"
    ).read_text() == "(((A:2,B:2)ab:1,(C:1,D:1)cd:2)abcd:1,E:4)root;\n"
    assert cells("families.tsv", "kept", "reason", "older", "younger", "clade") == [
        "true", "true", "false order cd ab", "false clade   ab", "false label_conflict", "true",
    ]  # fmt: skip
    assert cells("pairs.tsv", "older", "younger", "weight_for", "weight_against", "holds") == [
        "ab cd 2 1 true",
        "cd ab 1 2 false",
    ]
    assert cells("ranks.tsv", "vertex", "arbitrary") == [
        "root false",
        "abcd true",
        "ab false",
        "cd false",
    ]
    assert (tmp_path / "maxtic_constraints.txt").read_text().split()[1:] == [
        "f:1,ab,cd,1", "f:2,ab,cd,1", "f:3,cd,ab,1",
    ]  # fmt: skip


def test_dates_fix_the_order():
    dated = replace(species("((A,B),(C,D));"), time=[-3, -1, 0, 0, -2, 0, 0])
    for given in (dated, replace(species("((A,B,E),(C,D));"), time=[-3, -1, 0, 0, 0, -2, 0, 0])):
        genome = build(as_families(map(genes, [AB_FIRST, AB_FIRST, CD_FIRST]), given))
        assert [genome.is_kept(("f", i)) for i in (1, 2, 3)] == [False, False, True]


def test_a_wrong_order_fails_the_check():
    families = as_families([genes(AB_FIRST)], species("((A,B),(C,D));"))
    genome = build(families)
    swapped = replace(genome.tree, time=[{2: 3, 3: 2}.get(rank, rank) for rank in genome.tree.time])
    with pytest.raises(CheckError, match="on the genome's tree"):
        check_genome(replace(genome, tree=swapped), families, "direct")


def test_differing_species_trees_stop_it():
    def with_trees(*texts):
        return [FamilyTree(f"f{i}", 1, genes("S(A,B)"), species(t)) for i, t in enumerate(texts)]

    assert build(with_trees("((A,B)x,C);", "(C,(B,A)y);")).optimum.weight == 2
    with pytest.raises(InputError, match="f0 and f1 carry different species trees.*species_tree"):
        build(with_trees("((A,B),C);", "((A,C),B);"))


@pytest.mark.parametrize("seed", [1, 2])
def test_the_true_topology_survives_spoiling(tmp_path, seed):
    write_dataset(Design(300, 25, seed, spoiled=0.1), tmp_path / "in", one_file=True)
    genome = build(read(tmp_path / "in", species_tree="none"), folder=tmp_path)
    assert clades(genome.tree) == clades(genome.set_aside[0])
    figures = {row["quantity"]: row["value"] for row in table(tmp_path / "summary.tsv")}
    assert (figures["topology"], figures["robinson_foulds"]) == ("heuristic", "0")


@pytest.mark.parametrize(
    ("name", "transfers", "given", "kept"),
    [
        ("generax-paramecium", "direct", "auto", 509),
        ("generax-paramecium", "indirect", "auto", 779),
        ("generax-paramecium", "direct", "none", 509),
        ("ranger-sarbecovirus", "direct", "auto", 82),
        ("generax-plants", "direct", "auto", 14),
        ("generax-plants", "indirect", "auto", 17),
    ],
)
@pytest.mark.thorough
def test_real_sets(tmp_path, name, transfers, given, kept):
    genome = build(read(unpack(name, tmp_path), species_tree=given), transfers, folder=tmp_path)
    assert genome.optimum.weight == kept
    assert genome.optimum.proven


def test_true_histories_give_the_true_topology(tmp_path):
    folder = unpack("asymmetree-simulated", tmp_path)
    genome = build(read(folder / "full.nhx"))
    assert genome.optimum.weight == 1000
    assert clades(genome.tree) == clades(species(Path(folder / "species.nwk").read_text()))


@pytest.mark.thorough
def test_any_mix_of_families_and_given_tree_gives_whole_tables(tmp_path):
    reasons = Counter()
    for random in seeded(400, 2):
        truth = random_species_tree(random, "ABCDEFG")
        trees = [undated_history(random, truth, 8) for _ in range(8)]
        trees += [random_genes(random, "ABCDEFG") for _ in range(4)]
        loose = random_species_tree(random, "ABCDEFG", 0.8)
        given = random.choice([None, truth, truth.undated(), loose, loose.undated()])
        build(as_families(trees, given), random.choice(["direct", "indirect"]), folder=tmp_path)
        for row in table(tmp_path / "families.tsv"):
            assert (row["kept"] == "true") == (row["message"] == "")
            reasons[row["reason"]] += 1
    assert min(reasons["order"], reasons["clade"], reasons[""]) > 20
