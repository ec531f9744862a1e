"""From a gene tree to its verdict, alone and on a given species tree."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import CONFLICTS, Status, Transfers, Verdict
from coeval.solver.forest import Forest
from coeval.solver.proof import label_conflicts, prove
from coeval.solver.resolution import all_solutions, least_resolved
from coeval.solver.scenario import scenario_of, species_tree_of
from coeval.solver.suspects import find_suspects
from coeval.solver.sweep import Sweep


class Solver:
    """The questions about one family. A given tree must be restricted to its species."""

    def __init__(
        self,
        tree: GeneTree,
        transfers: Transfers = Transfers.DIRECT,
        *,
        suspects: bool = True,
        least_resolved: bool = True,
    ) -> None:
        self._tree = tree
        self._want_suspects = suspects
        self._want_least_resolved = least_resolved
        self._forest = Forest.of(tree, transfers)

    @cached_property
    def alone(self) -> Verdict:
        if not self._tree.species_names:
            return Verdict(Status.EMPTY)
        if fact := next(label_conflicts(self._forest), None):
            return self._advise(Verdict(Status.LABEL_CONFLICT, proof=(fact,)), self._forest, None)
        return self._decide(self._forest, None)

    def on(self, given: SpeciesTree) -> Verdict:
        """The verdict among the refinements of a tree, in the order of its dates if it has any."""
        alone = self.alone
        if alone.status == Status.EMPTY:
            return alone
        if (
            alone.scenario
            and given.time is None
            and self._refines(alone.scenario.species_tree, given)
        ):
            return Verdict(Status.FEASIBLE, alone.scenario)
        forest = self._forest.with_given(given)
        if alone.status in (Status.LABEL_CONFLICT, Status.TRIPLET_CONFLICT):
            return self._advise(Verdict(alone.status, proof=alone.proof), forest, given)
        return self._decide(forest, given)

    def solutions(self, given: SpeciesTree | None = None) -> Iterator[SpeciesTree]:
        """All binary species trees that have a scenario and refine the given one, if any."""
        scenario = (self.on(given) if given else self.alone).scenario
        if scenario is None:
            return

        def keeps_dates(solution: SpeciesTree) -> bool:
            if given is None or given.time is None:
                return True
            return Sweep(self._forest.with_given(solution).with_given(given)).run()

        yield from all_solutions(
            self._tree, self._forest, scenario.species_tree, given, accept=keeps_dates
        )

    def _refines(self, found: SpeciesTree, given: SpeciesTree) -> bool:
        bit = self._forest.bit_of
        return set(found.clade_masks(bit)).issuperset(given.clade_masks(bit))

    def _decide(self, forest: Forest, given: SpeciesTree | None) -> Verdict:
        sweep = Sweep(forest)
        if sweep.run():
            scenario, low, arbitrary = scenario_of(sweep, self._tree)
            if given or not self._want_least_resolved:
                return Verdict(Status.FEASIBLE, scenario)
            least = least_resolved(self._tree, forest, scenario.species_tree, low, arbitrary)
            return Verdict(Status.FEASIBLE, scenario, least_resolved=least)
        untimed = Sweep(forest.untimed())
        if untimed.run():
            witness = species_tree_of(untimed)[0].undated()
            verdict = Verdict(Status.TIME_CONFLICT, proof=prove(sweep), triplet_tree=witness)
        else:
            verdict = Verdict(Status.TRIPLET_CONFLICT, proof=prove(untimed))
        return self._advise(verdict, forest, given)

    def _advise(self, verdict: Verdict, forest: Forest, given: SpeciesTree | None) -> Verdict:
        """Add what would remove a conflict."""
        assert verdict.status in CONFLICTS
        suspects = find_suspects(self._tree, forest, verdict.proof) if self._want_suspects else None
        helps = False
        if suspects != () and self._forest.after:
            relaxed = Forest.of(self._tree, Transfers.INDIRECT)
            if not any(label_conflicts(relaxed)):
                helps = Sweep(relaxed.with_given(given) if given else relaxed).run()
        return replace(verdict, suspects=suspects, indirect_helps=helps)
