from itertools import permutations
from random import Random

import numpy as np
import pytest

from coeval.analysis.ages import Sample, with_ages
from coeval.analysis.branches import counts_of
from coeval.io.newick_writer import write_dated
from coeval.model.branch_names import with_branch_names
from coeval.model.gene_family import Placed, gather
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers
from coeval.reading.dates import as_chronogram
from coeval.reading.trees.species_trees import from_newick
from coeval.solver.recorded import judge
from tests.trees import random_species_tree
from tests.written import SPECIES, family_of, history


def lone_transfer(species, donor, recipient, outside=False):
    on = from_newick(species)

    def down(x):
        below = on.children[x]
        return f"S@{on.name[x]}({','.join(map(down, below))})" if below else on.name[x]

    sent = f">{down(on.vertex_of[recipient])}"
    sent = f"O({sent},{sent})" if outside else sent
    return history(f"T@{donor}({down(on.vertex_of[donor])},{sent})", species, dates=True)


def route(told, transfers, sample=None):
    (family,) = gather([Placed(family_of(told), told.completed(), transfers)])
    (row,) = with_ages(counts_of(family), as_chronogram(told.on, 0.001), sample)
    return row


@pytest.mark.parametrize("outside", [False, True])
@pytest.mark.parametrize("transfers", list(Transfers))
def test_allowed_is_the_solvers_verdict_on_a_lone_transfer(transfers, outside):
    random, seen = Random(1), set()
    for _ in range(12):
        tree = with_branch_names(random_species_tree(random, "ABCDE"))
        time = [0] * len(tree)
        for x in reversed(tree.speciations):  # with many equal dates, and branches of length 0
            time[x] = min(time[y] for y in tree.children[x]) - random.randint(x == 0, 2)
        species = write_dated(SpeciesTree(tree.parent, tree.name, time))
        for donor, recipient in permutations(tree.name, 2):
            told = lone_transfer(species, donor, recipient, outside)
            fits = judge(told, transfers).status == Status.FEASIBLE
            assert route(told, transfers).allowed is fits, (species, donor, recipient)
            seen.add(fits)
    assert seen == {False, True}


@pytest.mark.parametrize(
    ("donor", "recipient", "direct", "indirect"),
    [
        ("ab", "C", (2, 1), (2, 0)),
        ("A", "C", (1, 0), (1, 0)),
        ("ab", "cd", (3, 2), (3, 2)),
        ("cd", "A", None, (1, 0)),
        ("A", "cd", None, None),
        ("r", "ab", None, (3, 1)),
        ("ab", "r", None, None),
    ],
)
def test_the_window_of_arrival(donor, recipient, direct, indirect):
    told = lone_transfer(SPECIES, donor, recipient)  # r is 3 old, cd 2 and ab 1
    for transfers, window in ((Transfers.DIRECT, direct), (Transfers.INDIRECT, indirect)):
        row = route(told, transfers)
        assert (row.oldest_age, row.youngest_age) == (window or (None, None))
        assert row.allowed_share is None


def test_the_share_follows_clades_and_not_the_order_of_writing():
    shape = from_newick("((C,D),(A,B));")
    ages = np.array([[3, cd, 0, 0, 1, 0, 0] for cd in (0.5, 2, 2, 2.5)])
    row = route(lone_transfer(SPECIES, "A", "cd"), Transfers.DIRECT, Sample(shape, ages))
    assert (row.allowed, row.allowed_share) == (False, 0.25)
