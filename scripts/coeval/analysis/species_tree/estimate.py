"""The rooted species tree in three steps: propose trees, evaluate each family on them, decide.

The workflow does the middle step in batches. A bootstrap cannot see an error that all families
share, so a root is settled only if the families that span it and the molecular clock agree, and
if it does not rest on missing genes.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np

from coeval.analysis.reconcile.fit import MOST_FAMILIES, MOST_SPLITS, fit_rates, random_subset
from coeval.analysis.reconcile.model import Assumptions, Rates
from coeval.analysis.species_tree.clock import Clock, fit_clock
from coeval.analysis.species_tree.distances import Families
from coeval.analysis.species_tree.findings import (
    LEAST_FAMILIES,
    SURE,
    CandidateRow,
    Doubt,
    Estimate,
    FamilyLikelihoods,
    Rooting,
    RootRow,
    SpeciesTask,
    StabilityRow,
)
from coeval.analysis.species_tree.roots import Hypotheses, Hypothesis, search_roots
from coeval.analysis.species_tree.topology import Topology
from coeval.analysis.species_tree.tree_tests import au_p_values, likelihood_weights
from coeval.model.arrays import Bools, Floats
from coeval.model.branch_names import with_branch_names
from coeval.model.rooting import (
    bipartitions,
    branch_of,
    in_alphabetical_order,
    possible_roots,
    robinson_foulds,
    rooted_above,
    smaller_side,
)
from coeval.model.species_tree import SpeciesTree

_MULTI_COPY = 0.05
"""With a smaller share of families that have two genes of a species, the families are markers."""
_CLOCK_TOLERANCE = 1.1
"""The clock accepts a root whose deviation is within this factor of the least."""
_TIE = 0.01
"""Roots whose log likelihoods differ by less than this are tied."""
_RIVALS = 4
"""The number of roots that the likeliest must beat again when absent genes count as unsequenced."""
_DROPPED = 0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5
_ROOTS_FOLLOWED = 4
"""The number of roots in root_stability.tsv, besides any that becomes the best."""


@dataclass(frozen=True)
class Proposal:
    """The rooted species trees on which all families are to be evaluated."""

    topology: Topology
    is_inferred: bool
    roots: list[int]
    """The branches of the topology that are tried as its root."""
    rates: Rates
    fixed_root: int | None
    """Where the user has put the root, if anywhere."""
    is_searched: bool
    candidates: list[Hypothesis]
    assumed: Assumptions
    clock: Clock | None

    def hypotheses(self) -> Hypotheses:
        """First the topology under each root, and then the candidates."""
        rooted = [(rooted_above(self.topology.tree, x), self.rates) for x in self.roots]
        return Hypotheses(self.topology.tree, [*rooted, *self.candidates], self.assumed)


def propose(
    families: Families,
    topology: Topology,
    task: SpeciesTask,
    outgroup: Collection[str],
    candidates: Sequence[SpeciesTree],
    assumed: Assumptions,
) -> Proposal:
    """Shortlists roots and fits the rates. An unrooted candidate gets its best root."""
    tree, is_rooted = topology.tree, not task.seeks_root
    fixed = 1 if is_rooted else branch_of(tree, outgroup) if outgroup else None
    clock = fit_clock(families(), tree)
    chosen = random_subset(families(), MOST_FAMILIES, MOST_SPLITS)
    if is_rooted:
        roots, rates = [1], fit_rates(chosen, tree, assumed).rates
    else:
        roots, rates = search_roots(tree, chosen, assumed)
        roots += (x for x in {fixed, clock.best_root if clock else None} if x and x not in roots)
    fitted = []
    for candidate in candidates:
        if len(candidate.children[0]) == 3:
            candidate = rooted_above(candidate, search_roots(candidate, chosen, assumed)[0][0])
        fitted.append((candidate, fit_rates(chosen, candidate, assumed).rates))
    return Proposal(
        topology, task.infers, roots, rates, fixed, not is_rooted, fitted, assumed, clock
    )


def decide(
    proposal: Proposal, rows: Iterable[FamilyLikelihoods], families: Families, seed: int
) -> Estimate:
    """Picks the root, judges it, and compares the candidates. The rows' order changes nothing."""
    evaluated = _Evaluated(proposal, rows, seed)
    base, clock = proposal.topology.tree, proposal.clock
    root = proposal.fixed_root or evaluated.ranked[0]
    chosen_by = "outgroup" if proposal.fixed_root else "events"
    if clock and evaluated.are_markers and not proposal.fixed_root:
        root, chosen_by = clock.best_root, "clock"
    tree = rooted_above(base, root)
    named = with_branch_names(tree)
    roots = evaluated.root_rows(named) if proposal.is_searched else {}
    candidates, candidate_columns = evaluated.candidate_rows(tree, root)
    rooting = evaluated.rooting(roots, root, chosen_by) if roots else None
    is_settled = rooting and chosen_by == "events" and not rooting.doubts and len(roots) > 1
    if (
        rooting
        and is_settled
        and not _holds_without_absences(proposal, evaluated.ranked, families, seed)
    ):
        rooting.doubts.append(Doubt.ABSENCES)
    return Estimate(
        tree,
        proposal.topology.splits,
        [*roots.values()],
        candidates,
        len(evaluated.rows),
        proposal.topology.warnings,
        rooting,
        [*evaluated.stability(roots)],
        [evaluated.column[x] for x in evaluated.ranked if x in roots],
        candidate_columns,
        clock.phylogram(named) if clock else None,
    )


def _holds_without_absences(
    proposal: Proposal, ranked: list[int], families: Families, seed: int
) -> bool:
    """Whether the likeliest root keeps its support if each species' coverage is its completeness.

    A reduced or badly sequenced genome looks like an outgroup, since that would spare its losses.
    """
    if proposal.assumed.completeness.keys() >= proposal.topology.tree.species:
        return True
    tree, chosen = proposal.topology.tree, random_subset(families(), MOST_FAMILIES, MOST_SPLITS)
    having = Counter(name for family in chosen for name in set(family.species))
    coverage = {name: max(having[name], 1) / max(having.values()) for name in tree.species}
    assumed = proposal.assumed._replace(completeness={**coverage, **proposal.assumed.completeness})
    rooted = [rooted_above(tree, x) for x in ranked[: 1 + _RIVALS]]
    rates = fit_rates(chosen, rooted[0], assumed, proposal.rates).rates
    rows = Hypotheses(tree, [(each, rates) for each in rooted], assumed).of_families(chosen)
    return (
        likelihood_weights(np.array([row.log_likelihoods for row in rows]), seed)[0] or 0
    ) >= SURE


class _Evaluated:
    """The families' log likelihoods under a proposal, and the statistics that come of them."""

    def __init__(self, proposal: Proposal, rows: Iterable[FamilyLikelihoods], seed: int) -> None:
        self._proposal, self._seed, self._base = proposal, seed, proposal.topology.tree
        self.rows = sorted(rows, key=lambda row: (row.log_likelihoods, row.genes, row.leaves))
        roots = proposal.roots
        self.column = {x: i for i, x in enumerate(roots)}
        self._all: Floats = np.array([row.log_likelihoods for row in self.rows]).reshape(
            len(self.rows), len(roots) + len(proposal.candidates)
        )
        self._by_root, self._total = self._all[:, : len(roots)], [*map(fsum, self._all.T)]
        self.ranked = sorted(roots, key=lambda x: (-round(self._total[self.column[x]], 6), x))
        self._multi_copy = sum(row.extra_copies > 0 for row in self.rows)
        self.are_markers = self._multi_copy < _MULTI_COPY * len(self.rows)
        self._leaves = np.array([leaf for row in self.rows for leaf in row.leaves], np.int64)
        self._species = np.array([len(row.leaves) for row in self.rows], np.int64)

    def _spanning(self, x: int) -> Bools:
        """Which families have genes on both sides of a branch."""
        family = np.repeat(np.arange(len(self.rows)), self._species)
        is_below = (x <= self._leaves) & (self._leaves < self._base.end[x])
        below = np.bincount(family[is_below], minlength=len(self.rows))
        return (below > 0) & (below < self._species)

    def root_rows(self, named: SpeciesTree) -> dict[int, RootRow]:
        """By branch of the topology: the evaluated roots from the likeliest, then the others."""
        base, clock, seed = self._base, self._proposal.clock, self._seed
        support, au_p = likelihood_weights(self._by_root, seed), au_p_values(self._by_root, seed)
        masks, rows = bipartitions(base), {}
        branch = {mask: y for y, mask in enumerate(bipartitions(named))}
        for x in dict.fromkeys([*self.ranked, *possible_roots(base)]):
            side, y = smaller_side(base, x), branch[masks[x]]
            if named.parent[y] == 0:  # of the root's two branches, the one that leads to that side
                y = named.lca_of(side)
            rows[x] = RootRow(
                side, branch=named.name[y], clock_deviation=clock.deviation[x] if clock else None
            )
            if (i := self.column.get(x)) is not None:
                rows[x] = rows[x]._replace(
                    log_likelihood=self._total[i],
                    support=support[i],
                    au_p=au_p[i],
                    spanning_support=likelihood_weights(self._by_root[self._spanning(x)], seed)[i],
                )
        return rows

    def rooting(self, rows: Mapping[int, RootRow], taken: int, chosen_by: str) -> Rooting:
        clock, spanning = self._proposal.clock, self._by_root[self._spanning(self.ranked[0])]
        of_spanning = None
        if len(spanning) >= LEAST_FAMILIES:
            total = spanning.sum(0).round(6)
            of_spanning = rows[max(self.ranked, key=lambda x: total[self.column[x]])]
        of_clock = rows[clock.best_root] if clock else None
        best, *rivals = (rows[x] for x in self.ranked)
        doubts = self._doubts(best, rivals[0], of_clock) if rivals else []
        return Rooting(
            rows[taken],
            chosen_by,
            best,
            of_spanning,
            len(spanning),
            of_clock,
            self._multi_copy,
            doubts,
        )

    def _doubts(self, best: RootRow, second: RootRow, of_clock: RootRow | None) -> list[Doubt]:
        doubts = []
        if (best.log_likelihood or 0) - (second.log_likelihood or 0) < _TIE:
            doubts.append(Doubt.TIE)
        elif best.support is None:
            doubts.append(Doubt.FEW_FAMILIES)
        elif best.support < SURE:
            doubts.append(Doubt.LOW_SUPPORT)
        elif (best.spanning_support or 0) < SURE:
            doubts.append(Doubt.SPANNING)
        if self.are_markers:
            return [Doubt.MARKERS] if of_clock else [Doubt.MARKERS, *doubts]
        if of_clock and (best.clock_deviation or 0) > _CLOCK_TOLERANCE * (
            of_clock.clock_deviation or 0
        ):
            doubts.append(Doubt.CLOCK)
        return doubts

    def stability(self, rows: Mapping[int, RootRow]) -> Iterator[StabilityRow]:
        """The best roots as the largest families are dropped, and those with most duplications."""
        if len(rows) < 2 or len(self.rows) < LEAST_FAMILIES:
            return
        genes = np.array([row.genes for row in self.rows])
        extremes = {"size": genes, "duplications": 1 - self._species / genes}
        subsets = [
            (name, share, self._by_root[measure <= np.quantile(measure, 1 - share, method="lower")])
            for name, measure in extremes.items()
            for share in _DROPPED
        ]
        winners = (self._proposal.roots[kept.sum(0).argmax()] for _, _, kept in subsets)
        followed = dict.fromkeys([*self.ranked[:_ROOTS_FOLLOWED], *winners])
        for name, share, kept in subsets:
            total, support = kept.sum(0), likelihood_weights(kept, self._seed)
            for x in followed:
                i = self.column[x]
                difference = float(total[i] - total.max())
                yield StabilityRow(name, share, len(kept), rows[x].branch, difference, support[i])

    def candidate_rows(self, tree: SpeciesTree, root: int) -> tuple[list[CandidateRow], list[int]]:
        """A row for each candidate and then for the run's tree, and the column of each."""
        if not (trees := [candidate for candidate, _ in self._proposal.candidates]):
            return [], []
        written = [in_alphabetical_order(each) for each in (*trees, tree)]
        columns = [*range(len(self.column), len(self._total)), self.column[root]]
        columns = [columns[written.index(each)] for each in written]  # equal trees are one
        distinct = sorted(set(columns))
        support, au_p = (
            dict(zip(distinct, test(self._all[:, distinct], self._seed), strict=True))
            for test in (likelihood_weights, au_p_values)
        )
        own = "inferred" if self._proposal.is_inferred else "given"
        names = [*map(str, range(1, len(written))), own]
        rows = [
            CandidateRow(
                name, self._total[i], support[i], robinson_foulds(each, tree), each, au_p[i]
            )
            for name, i, each in zip(names, columns, written, strict=True)
        ]
        return rows, columns
