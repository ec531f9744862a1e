"""Tests drawn histories against the time-map criterion of Theorem 2.7, given their time map.

It compares arrays, and knows nothing of how the histories or their times came about.
"""

import numpy as np

from coeval.errors import CheckError
from coeval.model.arrays import Bools, Ints
from coeval.model.gene_family import GeneFamily
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION, TRANSFER
from coeval.model.histories import NOT_SEQUENCED, VERTICAL
from coeval.model.species_tree import SpeciesTree

_CHILDREN = np.zeros(NOT_SEQUENCED + 1, np.int64)
_CHILDREN[[SPECIATION, DUPLICATION, TRANSFER]] = 2


class TimeMapChecker:
    """Checks families on one binary species tree. If it has times, they are the order to keep."""

    def __init__(self, on: SpeciesTree) -> None:
        self._on, self._above = on, np.array(on.parent)
        self._is_leaf = np.array([not below for below in on.children])
        self._dates = None if on.time is None else np.array(on.time)

    def check_histories(self, family: GeneFamily) -> Ints:
        """Tests that each history has just the family's genes. Returns each vertex's parent."""
        histories, above = family.histories, self._parents(family)
        event, branch, arrival = histories.event, histories.branch, histories.arrival
        _require((branch >= 0) & (branch < len(self._on)), "lies on no branch")
        _require((event >= 0) & (event <= NOT_SEQUENCED), "has no event")
        is_root, is_sent = above < 0, arrival != VERTICAL
        children, sent = (
            np.bincount(above[x & ~is_root], minlength=len(event)) for x in (~is_root, is_sent)
        )
        _require(children == _CHILDREN[event], "has the wrong number of children for its event")
        _require(
            (sent == (event == TRANSFER)) & ~(is_root & is_sent),
            "has the wrong number of transferred children",
        )
        start, speciated = branch[above], (event[above] == SPECIATION) & ~is_root
        _require(
            ~is_sent | ((arrival == branch) & (branch != start)),
            "is not transferred to another branch",
        )
        _require(
            is_root | is_sent | speciated | (branch == start),
            "leaves its branch without a transfer",
        )
        _require(
            ~speciated | (self._above[branch] == start),
            "is on no daughter of its parent's speciation",
        )
        first_sides = np.bincount(above[speciated & (branch == start + 1)], minlength=len(event))
        _require(first_sides == (event == SPECIATION), "does not send a child down each daughter")
        _require(
            (event != NOT_SEQUENCED) | self._is_leaf[branch],
            "is not sequenced, but is in no species",
        )
        self._check_genes(family)
        return above

    def check(self, family: GeneFamily, time: Ints, ends: Ints) -> None:
        """Tests the histories, a time for each of their vertices, and one for each branch's end."""
        above, histories = self.check_histories(family), family.histories
        self._check_order(ends)
        event, branch = histories.event, histories.branch
        _require((above < 0) | (time > time[above]), "is not later than its parent")
        has_begun = (branch == 0) | (time > ends[self._above[branch]])
        is_anchored = (event == GENE) | (event == SPECIATION)
        _require(~is_anchored | (time == ends[branch]), "is not at the end of its branch")
        _require(
            is_anchored | (has_begun & (time < ends[branch])), "is outside the time of its branch"
        )

    def _check_order(self, ends: Ints) -> None:
        leaves, inner = ends[self._is_leaf], ends[~self._is_leaf]
        if (ends[1:] <= ends[self._above[1:]]).any() or leaves.min() != leaves.max():
            raise CheckError("time does not grow down the species tree to one present")
        if (
            self._dates is not None
            and (np.diff(self._dates[~self._is_leaf][inner.argsort()]) < 0).any()
        ):
            raise CheckError("the times of the speciations are not in the run's order")

    def _parents(self, family: GeneFamily) -> Ints:
        start, parent = family.histories.start, family.histories.parent
        sizes = np.diff(start)
        if len(sizes) != family.samples or start[0] or start[-1] != len(parent) or sizes.min() < 1:
            raise CheckError("the columns do not hold one history for each sample")
        first = np.repeat(start[:-1], sizes)
        own = np.arange(len(parent)) - first
        _require((parent < own) & ((parent >= 0) | (own == 0)), "does not come after its parent")
        return np.where(own > 0, first + parent, -1)

    def _check_genes(self, family: GeneFamily) -> None:
        histories, count = family.histories, len(family.genes)
        gene, is_gene = histories.gene, histories.event == GENE
        _require(
            np.where(is_gene, (gene >= 0) & (gene < count), gene < 0), "is no gene of the family"
        )
        leaf = np.array([*(self._on.leaf_of.get(name, -1) for name in family.species), -1])
        _require(~is_gene | (histories.branch == leaf[gene]), "is not in its species")
        history = np.searchsorted(histories.start, np.flatnonzero(is_gene), "right") - 1
        if (
            np.bincount(history * count + gene[is_gene], minlength=family.samples * count) != 1
        ).any():
            raise CheckError("a history does not have each gene of its family once")


def _require(holds: Bools, fault: str) -> None:
    if not holds.all():
        raise CheckError(f"vertex {holds.argmin()} of the family's histories {fault}")
