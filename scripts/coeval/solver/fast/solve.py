"""Answers from the compiled sweep where a family is feasible, and else from the plain solver."""

from functools import cached_property

import numpy as np

from coeval.compiled import compiled
from coeval.memo import remember_last
from coeval.model.arrays import Ints, rows_of
from coeval.model.gene_tree import GENE, SPECIATION, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario, Status, Transfers, Verdict
from coeval.solver.fast import scenario, sweep
from coeval.solver.fast.forest import SOUND, UNFIT, build
from coeval.solver.solve import Solver
from coeval.solver.suspects import Test

MOST_SPECIES = 1000
"""With more species, the plain solver's handling of large zones beats compiled code."""


class FastSolver(Solver):
    """The solver with the compiled sweep for its common case."""

    def _feasible(self, given: SpeciesTree | None) -> Verdict | None:
        if not (species := len(self._tree.species_names)) <= MOST_SPECIES:
            return None
        wants_least = self._want_least_resolved and given is None
        vertices, dates = _forest_rows(self._tree, self._gene_rows, given)
        direct = self._transfers == Transfers.DIRECT
        tree, maps, kept = _solve(vertices, species, direct, dates, wants_least)
        if not tree.size:
            return None
        (parent, leaves, date), (time, place) = tree.tolist(), maps.tolist()
        names = [*map([*self._tree.species_names, ""].__getitem__, leaves)]
        least = SpeciesTree(parent, names).induced(kept.tolist()) if wants_least else None
        found = Scenario(SpeciesTree(parent, names, date), time, place)
        return Verdict(Status.FEASIBLE, found, least_resolved=least)

    @cached_property
    def _gene_rows(self) -> Ints:
        return _gene_rows(self._tree)

    def _test(self, tree: GeneTree, transfers: Transfers, given: SpeciesTree | None) -> Test:
        if 0 < (species := len(tree.species_names)) <= MOST_SPECIES:
            vertices, dates = _forest_rows(tree, _gene_rows(tree), given)
            forest = vertices, species, transfers == Transfers.DIRECT, dates
            if _soundness(*forest) != UNFIT:
                return lambda cut: _is_feasible(*forest, rows_of([*cut])[0])
        return super()._test(tree, transfers, given)


def _gene_rows(tree: GeneTree) -> Ints:
    return rows_of(tree.parent, tree.event, tree.transferred, tree.species)


@remember_last
def _given_rows(given: SpeciesTree) -> Ints:
    """A species tree as a gene tree whose genes have no species yet."""
    event = [SPECIATION if x in given.inner else GENE for x in range(len(given))]
    return rows_of(given.parent, event, [False] * len(given), [-1] * len(given))


def _forest_rows(tree: GeneTree, genes: Ints, given: SpeciesTree | None) -> tuple[Ints, Ints]:
    """The vertices and the dates that ``build`` takes. A given tree is one more gene tree."""
    if given is None:
        return genes, _NO_DATES
    offset, vertices = len(tree), np.hstack((genes, _given_rows(given)))
    parent, _, _, species = vertices[:, offset:]
    parent[1:] += offset
    species[[given.leaf_of[name] for name in tree.species_names]] = np.arange(len(given.leaf_of))
    if (time := given.time) is None:
        return vertices, _NO_DATES
    inner = given.speciations
    is_new_date = [time[x] != time[inner[i - 1]] for i, x in enumerate(inner)]
    return vertices, rows_of([offset + x for x in inner], is_new_date)


@compiled
def _solve(
    vertices: Ints, species: int, direct: bool, dates: Ints, wants_least: bool
) -> tuple[Ints, Ints, Ints]:
    """The species tree's parents, species and times; the genes' times and places; and the
    vertices of the least-resolved tree. All are empty if there is no scenario."""
    soundness, forest = build(vertices, species, direct, dates)
    nothing = np.zeros((1, 0), np.int64)
    if soundness == SOUND:
        is_feasible, finished = sweep.run(forest, species, nothing[0])
        if is_feasible:
            tree, image = scenario.species_tree_of(finished)
            time, place, low = scenario.maps_of(forest, finished, tree, image)
            kept = scenario.least_resolved(forest, tree, low) if wants_least else nothing[0]
            return np.stack((tree.parent, tree.species, tree.time)), np.stack((time, place)), kept
    return nothing, nothing, nothing[0]


@compiled
def _soundness(vertices: Ints, species: int, direct: bool, dates: Ints) -> int:
    return build(vertices, species, direct, dates)[0]


@compiled
def _is_feasible(vertices: Ints, species: int, direct: bool, dates: Ints, cut: Ints) -> bool:
    return sweep.run(build(vertices, species, direct, dates)[1], species, cut)[0]


_NO_DATES = rows_of([], [])
