"""Scores a dating against true dates, and simulates sets to score it on."""

from dataclasses import replace
from itertools import chain
from random import Random

from coeval.analysis.dating.chains import run_chain
from coeval.analysis.dating.evidence import CHAINS, gather_evidence, transfers_of
from coeval.analysis.dating.posterior import pool
from coeval.analysis.species_tree.settle import SeenTrees, settle
from coeval.analysis.tally import Tallies, one_a_family
from coeval.results.dating_tables import tabulate
from coeval.simulate.history import Rates, Simulator, yule_tree
from tests.written import family_of


def evidence_of(families, batches=1):
    seen, tallies = SeenTrees(), [Tallies() for _ in range(batches)]
    for number, family in enumerate(families):
        seen.add(family)
        keys = transfers_of(family.placed())
        tallies[number % batches].add(family.named_tree, family, keys)
    tree = settle(seen).named
    return gather_evidence(tree, one_a_family(chain.from_iterable(tallies), tree, {}))


def dated(evidence, sweeps="auto", seed=1):
    sweeps = evidence.sweeps(sweeps)
    chains = [run_chain(evidence, sweeps, seed, number + 1) for number in range(CHAINS)]
    return tabulate(evidence, pool(evidence, chains, seed), sweeps)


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
        true[tree.vertex_of[row["older"]]] < true[tree.vertex_of[row["younger"]]]
        for row in dates.pairs
        if row["probability"] >= 0.95 > row["prior"]
    ]
    return right / len(pairs), likely, [true[x] < true[y] for x, y in dates.constraints]
