"""The rooted species tree, in three steps: propose trees, weigh each family on them, and decide.

The workflow does the middle step in batches.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

import numpy as np

from coeval.analysis.reconcile.fit import MOST_FAMILIES, MOST_SPLITS, fit_rates, random_subset
from coeval.analysis.reconcile.model import Rates
from coeval.analysis.species_tree.distances import Families
from coeval.analysis.species_tree.findings import CandidateRow, Estimate, RootRow, SpeciesTask
from coeval.analysis.species_tree.roots import Hypotheses, Hypothesis, search_roots, supports
from coeval.analysis.species_tree.shape import Shape
from coeval.model.rooting import (
    branch_of,
    in_alphabetical_order,
    possible_roots,
    robinson_foulds,
    rooted_above,
    smaller_side,
)
from coeval.model.species_tree import SpeciesTree


@dataclass(frozen=True)
class Proposal:
    """The rooted species trees that all families are to be weighed on."""

    shape: Shape
    is_inferred: bool
    roots: list[int]
    """The branches of the shape that are weighed as its root."""
    rates: Rates
    fixed_root: int | None
    """Where the user has put the root, if anywhere."""
    is_searched: bool
    candidates: list[Hypothesis]
    shares: Mapping[str, float]
    """Of each genome, as far as it was sequenced."""

    def hypotheses(self) -> Hypotheses:
        """The trees to weigh: first this one under each root, and then the candidates."""
        rooted = [(rooted_above(self.shape.tree, x), self.rates) for x in self.roots]
        return Hypotheses(self.shape.tree, [*rooted, *self.candidates], self.shares)


def propose(
    families: Families,
    shape: Shape,
    task: SpeciesTask,
    outgroup: Collection[str],
    candidates: Sequence[SpeciesTree],
    shares: Mapping[str, float],
) -> Proposal:
    """Finds the roots worth weighing, and fits rates. An unrooted candidate gets its best root."""
    tree, is_rooted = shape.tree, not task.seeks_root
    fixed = 1 if is_rooted else branch_of(tree, outgroup) if outgroup else None
    chosen = random_subset(families(), MOST_FAMILIES, MOST_SPLITS)
    roots: list[int] = []
    if is_rooted:
        rates = fit_rates(chosen, tree, shares).rates
    else:
        roots, rates = search_roots(tree, chosen, shares)
    fitted = []
    for candidate in candidates:
        if len(candidate.children[0]) == 3:
            candidate = rooted_above(candidate, search_roots(candidate, chosen, shares)[0][0])
        fitted.append((candidate, fit_rates(chosen, candidate, shares).rates))
    roots += [fixed] if fixed and fixed not in roots else []
    return Proposal(shape, task.infers, roots, rates, fixed, not is_rooted, fitted, shares)


def decide(proposal: Proposal, rows: Sequence[Sequence[float]], seed: int) -> Estimate:
    """Picks the root, from each family's log likelihoods on ``Proposal.hypotheses``."""
    base, roots = proposal.shape.tree, proposal.roots
    weighed = np.array(sorted(map(list, rows))).reshape(-1, len(roots) + len(proposal.candidates))
    total = [fsum(column) for column in weighed.T]
    support = supports(weighed[:, : len(roots)], seed)
    ranked = sorted(range(len(roots)), key=lambda i: (-round(total[i], 6), roots[i]))
    taken = roots.index(proposal.fixed_root) if proposal.fixed_root else ranked[0]
    tree = rooted_above(base, roots[taken])
    root_rows = [RootRow(smaller_side(base, roots[i]), total[i], support[i]) for i in ranked]
    root_rows += [RootRow(smaller_side(base, x)) for x in possible_roots(base) if x not in roots]
    candidate_rows = []
    if trees := [candidate for candidate, _ in proposal.candidates]:
        written = [in_alphabetical_order(each) for each in (*trees, tree)]
        columns = [*range(len(roots), len(total)), taken]
        columns = [columns[written.index(each)] for each in written]  # equal trees are one
        distinct = sorted(set(columns))
        wins = dict(zip(distinct, supports(weighed[:, distinct], seed), strict=True))
        names = [*map(str, range(1, len(written))), "inferred" if proposal.is_inferred else "given"]
        candidate_rows = [
            CandidateRow(name, total[column], wins[column], robinson_foulds(each, tree), each)
            for name, column, each in zip(names, columns, written, strict=True)
        ]
    shape, root_rows = proposal.shape, root_rows * proposal.is_searched
    return Estimate(tree, shape.splits, root_rows, candidate_rows, len(weighed), shape.warnings)
