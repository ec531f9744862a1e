"""Finds the cheapest skeleton that fits the order: by the whole table, or else by a shortcut."""

from itertools import accumulate, chain

import numpy as np

from coeval.analysis.repair import cost_table
from coeval.analysis.repair.skeleton import NOWHERE, Skeleton
from coeval.analysis.repair.slices import Slices, corridor, cut
from coeval.model.arrays import Ints
from coeval.model.preorder import flatten
from coeval.model.repair import Costs
from coeval.model.species_tree import SpeciesTree

MOST_CELLS = 100_000_000
"""The most cells of one table, at four bytes each."""


class SkeletonFinder:
    """Repairs skeletons. Between families it keeps the table's memory and the tree's slices."""

    def __init__(self, costs: Costs, most_cells: int = MOST_CELLS) -> None:
        self._costs, self._most_cells = costs, most_cells
        self._memory: cost_table.Table = np.empty(0, np.int32)
        self._order = SpeciesTree([], [])

    def find(
        self, old: Skeleton, order: SpeciesTree, direct: bool
    ) -> tuple[Skeleton, list[bool], int, bool]:
        """The new skeleton, which edges are as recorded, the cost, and whether it is the least."""
        if order is not self._order:
            self._order, self._whole = order, cut(order, range(len(order)))
            self._rank = np.array(order.time, np.int64)
        search = _Search(old)
        if exact := len(old) * int(self._whole.start[-1]) <= self._most_cells:
            self._solve(search, list(range(len(old))), self._whole, direct)
        else:
            self._by_parts(search, direct)
        return search.new, search.free, search.cost, exact or not search.cost

    def _by_parts(self, search: "_Search", direct: bool) -> None:
        """The shortcut for a table that is too large.

        It uses only branches that lead to those of the recorded history. If that is still too much,
        it solves the lower parts of the gene tree first.
        """
        pending = [0]
        while pending:
            nodes = search.below(pending[-1])
            slices = cut(self._order, corridor(self._order, search.branches(nodes)))
            if len(nodes) > 3 and len(nodes) * int(slices.start[-1]) > self._most_cells:
                pending.append(search.middle(nodes))
            else:
                self._solve(search, nodes, slices, direct)
                pending.pop()

    def _solve(self, search: "_Search", nodes: list[int], slices: Slices, direct: bool) -> None:
        costs, cells = self._costs, int(slices.start[-1])
        prices = costs.change, costs.duplication, costs.transfer, costs.loss
        never = len(nodes) * (sum(prices) + costs.loss * len(slices.start)) + 1
        kind = np.int32 if never < 2**28 else np.int64
        if self._memory.dtype != kind or len(self._memory) < len(nodes) * cells:
            self._memory = np.empty(len(nodes) * cells, kind)
        # The rank with which each slice starts, which means the same in every corridor.
        ranks = np.concatenate(([0], self._rank[slices.ending], [self._rank.max() + 1]))
        cost, rows, hops = cost_table.solve(
            search.problem(nodes, ranks),
            slices,
            cost_table.Prices(*prices, never),
            direct,
            self._memory[: len(nodes) * cells].reshape(len(nodes), cells),
            costs.change if nodes[0] else 0,
        )
        search.take(nodes, int(cost), rows.tolist(), hops.tolist())
        if nodes[0]:
            below = (search.due[i] for i in nodes if i in search.due)
            search.due[nodes[0]] = min([int(ranks[rows[0, cost_table.SLICE] + 1]) - 1, *below])


class _Search:
    """A skeleton under repair. A large one is solved part by part, from the genes up."""

    def __init__(self, old: Skeleton) -> None:
        self.old, self.new, self.free, self.cost = old, old.copy(), [True] * len(old), 0
        self.due: dict[int, int] = {}
        """The roots of the parts that are solved, each with the last rank that it may follow."""

    def below(self, root: int) -> list[int]:
        second, due = self.old.second, self.due
        return flatten(root, lambda i: () if second[i] < 0 or i in due else (i + 1, second[i]))[0]

    def branches(self, nodes: list[int]) -> set[int]:
        on_edges = (x for i in nodes[1:] for hop in self.old.hops[i] for x in hop)
        return {*on_edges, *(self.new.branch[i] for i in nodes)} - {NOWHERE}

    def middle(self, nodes: list[int]) -> int:
        """The inner node that has nearest to half of the nodes below it."""
        size = dict.fromkeys(nodes, 1)
        for i in nodes[:0:-1]:
            size[self.old.parent[i]] += size[i]
        return min(
            (i for i in nodes[1:] if size[i] > 1), key=lambda i: abs(2 * size[i] - len(nodes))
        )

    def problem(self, nodes: list[int], ranks: Ints) -> cost_table.Problem:
        old, new, due = self.old, self.new, self.due
        number = {i: n for n, i in enumerate(nodes)}
        usable = [
            n > 0
            and NOWHERE != old.branch[i] == new.branch[i]
            and old.event[i] == new.event[i]
            and old.branch[old.parent[i]] != NOWHERE
            for n, i in enumerate(nodes)
        ]
        hops = [
            old.hops[i] if is_usable else () for i, is_usable in zip(nodes, usable, strict=True)
        ]
        columns = (
            [number.get(old.second[i], -1) for i in nodes],
            [new.event[i] for i in nodes],
            [new.branch[i] for i in nodes],
            [old.moved[i] for i in nodes],
            [
                old.heading(i) if is_usable else -1
                for i, is_usable in zip(nodes, usable, strict=True)
            ],
            [
                np.searchsorted(ranks, due[i], "right") - 1 if i in due else len(ranks)
                for i in nodes
            ],
            [0, *accumulate(map(len, hops))],
        )
        pairs = np.array([*chain.from_iterable(hops)], np.int64).reshape(-1, 2)
        return cost_table.Problem._make(
            [*(np.array(column, np.int64) for column in columns), pairs]
        )

    def take(
        self, nodes: list[int], cost: int, rows: list[list[int]], hops: list[list[int]]
    ) -> None:
        new = self.new
        self.cost += cost
        for i, (event, branch, _, moved, free) in zip(nodes, rows, strict=True):
            new.event[i], new.branch[i] = event, branch
            if not free and i != nodes[0]:
                self.free[i], new.moved[i], new.hops[i] = False, bool(moved), ()
        for n, donor, recipient in hops:
            new.hops[nodes[n]] += ((donor, recipient),)
