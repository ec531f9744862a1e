"""Scores a dating against true dates, and simulates sets to score it on."""

from dataclasses import replace
from random import Random

from coeval.analysis.dating.dates import order_speciations
from coeval.analysis.dating.evidence import count_transfers, gather_evidence
from coeval.analysis.species_tree.run_tree import SeenTrees, choose_run_tree
from coeval.model.gene_family import Placed, gather
from coeval.settings import load_settings
from coeval.simulate.history import Rates, Simulator, yule_tree
from tests.written import family_of


def evidence_of(families, batches=1):
    seen = SeenTrees(families := list(families))
    whole = list(gather(Placed(family, family.placed()) for family in families))
    counts = (x for batch in range(batches) for x in count_transfers(whole[batch::batches]))
    return gather_evidence(choose_run_tree(seen).named, counts)


def dated(evidence, sweeps="auto", seed=1):
    return order_speciations(
        evidence, load_settings({"dating_sweeps": sweeps, "dating_seed": seed})
    )


def simulated(seed, species, families, wrong=0.0, places=True, transfer=0.3):
    """The true tree, and histories of which a share ``wrong`` of the transfers go to the past."""
    random = Random(seed)
    tree = yule_tree(species, random)
    simulator, on = Simulator(tree, Rates(0.1, transfer, 0.3)), tree.undated()
    found = []
    for number in range(families):
        history = replace(simulator.history(random, wrong), on=on)
        found.append(replace(family_of(history, places), source="simulated", position=number + 1))
    return tree, found


def scores(dates, truth):
    """The share of pairs in their true order; the likely pairs and the constraints, as lists of
    whether each is true."""
    tree = dates.tree
    true = [truth.time[x] for x in tree.same_branches(truth)]
    inner = [x for x in range(len(tree)) if tree.children[x]]
    pairs = [(x, y) for x in inner for y in inner if y >= tree.end[x]]
    right = sum((tree.time[x] < tree.time[y]) == (true[x] < true[y]) for x, y in pairs)
    likely = [
        true[tree.vertex_of[row.older]] < true[tree.vertex_of[row.younger]]
        for row in dates.pairs
        if row.probability >= 0.95 > row.prior
    ]
    return right / len(pairs), likely, [true[x] < true[y] for x, y in dates.constraints]
