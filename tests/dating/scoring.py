"""Scores a dating against true dates, and simulates sets to score it on."""

from dataclasses import replace
from random import Random

from coeval.dating.chains import run_chain
from coeval.dating.evidence import CHAINS, weigh
from coeval.dating.posterior import pool
from coeval.dating.sightings import Sightings
from coeval.dating.tables import tabulate
from coeval.model.family import Family
from coeval.simulate.history import Rates, Simulator, yule_tree


def evidence_of(families):
    sightings = Sightings()
    for family in families:
        sightings.add(family)
    return weigh(sightings.records)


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
        genes, recorded = simulator.history(random, wrong)
        family = Family("simulated", number + 1, genes, on, named_tree=on)
        found.append(replace(family, places=recorded) if places else family)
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
