"""Answers from the compiled sweep where a family is feasible, and else from the plain solver."""

from collections.abc import Collection

from coeval.compiled import Ints, rows_of
from coeval.model.arrays import GeneArrays, arrays_of, outline_of
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario, Status, Transfers, Verdict
from coeval.solver.fast import scenario
from coeval.solver.fast.forest import SOUND, UNFIT, build, restrict
from coeval.solver.fast.sweep import sweep
from coeval.solver.solve import Solver
from coeval.solver.suspects import Test

MOST_SPECIES = 1000
"""Beyond it, the plain solver's care for large zones is worth more than compiled code."""
_NO_TREE, _NO_CUT = rows_of([], []), rows_of([])


class FastSolver(Solver):
    _found: Ints | None = None
    """The species tree of the scenario alone."""
    _restricted: tuple[SpeciesTree, Ints] | None = None

    def restricted(self, whole: SpeciesTree) -> SpeciesTree:
        leaves = rows_of([*map(whole.leaf_of.__getitem__, self._tree.species_names)])
        rows = restrict(outline_of(whole), leaves)
        parent, kept = rows[::2].tolist()
        time = whole.time and [*map(whole.time.__getitem__, kept)]
        self._restricted = SpeciesTree(parent, [*map(whole.name.__getitem__, kept)], time), rows
        return self._restricted[0]

    def _alone(self) -> Verdict:
        return self._feasible(None) or super()._alone()

    def on(self, given: SpeciesTree) -> Verdict:
        return (self.alone.scenario and self._feasible(given)) or super().on(given)

    def _feasible(self, given: SpeciesTree | None) -> Verdict | None:
        if not 0 < (species := len(self._tree.species_names)) <= MOST_SPECIES:
            return None
        arrays = arrays_of(self._tree)
        genes, (shape, dates) = arrays.rows, self._given_rows(arrays, given)
        is_undated = given is not None and given.time is None
        if is_undated and self._found is not None and scenario.refines(self._found, shape):
            return Verdict(Status.FEASIBLE, self.alone.scenario)
        direct = self._transfers == Transfers.DIRECT
        soundness, forest, zone, pairs = build(genes, species, direct, shape, dates)
        if soundness != SOUND:
            return None
        is_done, state = sweep(forest, zone, pairs, species, _NO_CUT)
        if not is_done:
            return None
        tree, maps = scenario.scenario_of(genes, forest, state, species)
        name = [*self._tree.species_names, ""].__getitem__
        (parent, leaf, date), (time, place) = tree[:3].tolist(), maps[:2].tolist()
        found = Scenario(SpeciesTree(parent, [*map(name, leaf)], date), time, place)
        if given:
            return Verdict(Status.FEASIBLE, found)
        self._found, least = tree, None
        if self._want_least_resolved:
            parent, leaf = scenario.least_resolved(genes, forest, pairs, tree, maps[2]).tolist()
            least = SpeciesTree(parent, [*map(name, leaf)])
        return Verdict(Status.FEASIBLE, found, least_resolved=least)

    def _test(self, tree: GeneTree, transfers: Transfers, given: SpeciesTree | None) -> Test:
        if not 0 < (species := len(tree.species_names)) <= MOST_SPECIES:
            return super()._test(tree, transfers, given)
        genes, direct = arrays_of(tree), transfers == Transfers.DIRECT
        soundness, *forest = build(genes.rows, species, direct, *self._given_rows(genes, given))
        if soundness == UNFIT:
            return super()._test(tree, transfers, given)

        def is_feasible(cut: Collection[int]) -> bool:
            return sweep(forest[0], forest[1], forest[2], species, rows_of([*cut]))[0]

        return is_feasible

    def _given_rows(self, genes: GeneArrays, given: SpeciesTree | None) -> tuple[Ints, Ints]:
        """Its shape and its dates, as ``build`` takes them."""
        if given is None:
            return _NO_TREE, _NO_TREE
        if self._restricted and self._restricted[0] is given:
            shape = self._restricted[1]
        else:
            shape = restrict(
                rows_of(given.parent), rows_of([given.leaf_of[s] for s in genes.number])
            )
        if (time := given.time) is None:
            return shape, _NO_TREE
        inner = sorted(set(given.parent[1:]), key=lambda x: (time[x], x))
        return shape, rows_of(inner, [time[x] != time[inner[i - 1]] for i, x in enumerate(inner)])
