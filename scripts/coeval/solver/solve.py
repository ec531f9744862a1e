"""From a gene tree to its verdict, alone and on a given species tree."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import CONFLICTS, Reason, Status, Transfers, Verdict
from coeval.solver.forest import Forest
from coeval.solver.proof import label_conflicts, prove
from coeval.solver.resolution import all_solutions, least_resolved
from coeval.solver.scenario import scenario_of, species_tree_of
from coeval.solver.suspects import Test, find_suspects
from coeval.solver.sweep import Sweep


class Solver:
    """Solves one family. A given tree must be restricted to its species."""

    def __init__(
        self,
        tree: GeneTree,
        transfers: Transfers = Transfers.DIRECT,
        *,
        suspects: bool = True,
        least_resolved: bool = True,
    ) -> None:
        self._tree, self._transfers = tree, transfers
        self._want_suspects = suspects
        self._want_least_resolved = least_resolved

    @cached_property
    def _forest(self) -> Forest:
        return Forest.of(self._tree, self._transfers)

    @cached_property
    def alone(self) -> Verdict:
        if not self._tree.species_names:
            return Verdict(Status.EMPTY)
        if verdict := self._feasible(None):
            return verdict
        if fact := next(label_conflicts(self._forest), None):
            return self._advise(Verdict(Status.LABEL_CONFLICT, proof=(fact,)), None)
        return self._decide(self._forest, None)

    def _feasible(self, given: SpeciesTree | None) -> Verdict | None:
        """A hook for the compiled solver: the verdict, if it quickly finds it feasible."""
        return None

    def on(self, given: SpeciesTree) -> Verdict:
        """The verdict among the refinements of a tree, in the order of its dates if it has any."""
        alone = self.alone
        if alone.status == Status.EMPTY:
            return alone
        if alone.scenario and given.time is None and alone.scenario.species_tree.refines(given):
            return Verdict(Status.FEASIBLE, alone.scenario)
        if alone.status in (Status.LABEL_CONFLICT, Status.TRIPLET_CONFLICT):
            return self._advise(Verdict(alone.status, proof=alone.proof), given)
        quick = self._feasible(given) if alone.scenario else None
        return quick or self._decide(self._forest.with_given(given), given)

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
        return self._advise(verdict, given)

    def _advise(self, verdict: Verdict, given: SpeciesTree | None) -> Verdict:
        """Add the suspect transfers of a conflict, and whether indirect transfers remove it."""
        assert verdict.status in CONFLICTS
        tree, suspects, helps = self._tree, None, False
        overlaps = (
            [*label_conflicts(self._forest)] if verdict.status == Status.LABEL_CONFLICT else []
        )
        if any(fact.reason == Reason.SPECIATION for fact in overlaps):
            return replace(verdict, suspects=() if self._want_suspects else None)
        if self._want_suspects:
            certain = {fact.child for fact in overlaps if fact.child}
            suspects = find_suspects(
                tree, self._transfers, given, verdict.proof, certain, self._test
            )
        if suspects != () and self._forest.after:
            helps = self._test(tree, Transfers.INDIRECT, given)(())
        return replace(verdict, suspects=suspects, indirect_helps=helps)

    def _test(self, tree: GeneTree, transfers: Transfers, given: SpeciesTree | None) -> Test:
        is_own = tree is self._tree and transfers == self._transfers
        alone = self._forest if is_own else Forest.of(tree, transfers)
        forest = alone.with_given(given) if given else alone
        return lambda cut: Sweep(forest.cut(cut)).run()
