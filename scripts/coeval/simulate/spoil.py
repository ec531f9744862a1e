"""Makes the mistakes that real reconciliations have."""

from dataclasses import replace
from random import Random

from coeval.model.gene_tree import DUPLICATION, SPECIATION, GeneTree
from coeval.model.history import History
from coeval.model.verdict import Status
from coeval.simulate.history import Simulator
from coeval.solver.solve import Solver

MISTAKES = ("time_travel", "swapped_genes", "missed_duplication")
_ATTEMPTS = 30


def spoiled_family(simulator: Simulator, random: Random) -> tuple[GeneTree, History | None, str]:
    """A family that has no scenario on the true dated tree, and the mistake in it.

    Wrong labels leave it without places.
    Where the rates or the species leave no room for a mistake, a true history and no name.
    """
    for mistake in random.sample(MISTAKES, len(MISTAKES)):
        for _ in range(_ATTEMPTS):
            history = simulator.history(random, time_travel=0.5 if mistake == "time_travel" else 0)
            tree = history.tree
            if mistake == "swapped_genes":
                tree = _swap_genes(tree, random)
            elif mistake == "missed_duplication":
                tree = _miss_duplication(tree, random)
            if tree.species_names:
                truth = simulator.species_tree.restrict(tree.species_names)
                solver = Solver(tree, suspects=False, least_resolved=False)
                if solver.on(truth).status != Status.FEASIBLE:
                    return tree, history if mistake == "time_travel" else None, mistake
    history = simulator.history(random)
    return history.tree, history, ""


def _swap_genes(tree: GeneTree, random: Random) -> GeneTree:
    genes = tree.genes()
    if len(genes) < 2:
        return tree
    a, b = random.sample(genes, 2)
    name, species = tree.name.copy(), tree.species.copy()
    name[a], name[b], species[a], species[b] = name[b], name[a], species[b], species[a]
    return replace(tree, name=name, species=species)


def _miss_duplication(tree: GeneTree, random: Random) -> GeneTree:
    event = tree.event.copy()
    if duplications := [v for v, kind in enumerate(event) if kind == DUPLICATION]:
        event[random.choice(duplications)] = SPECIATION
    return replace(tree, event=event)
