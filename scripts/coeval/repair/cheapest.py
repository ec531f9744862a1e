"""Finds the cheapest skeleton that fits the order: by the whole table, or else by a shortcut."""

from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from coeval.model.repair import Costs
from coeval.model.species_tree import SpeciesTree
from coeval.repair import table
from coeval.repair.skeleton import NOWHERE, Skeleton
from coeval.repair.slices import Ints, Slices, corridor, cut

MOST_CELLS = 100_000_000
"""Of one table, at four bytes each."""


class Cheapest:
    def __init__(self, order: SpeciesTree, costs: Costs, most_cells: int = MOST_CELLS) -> None:
        self._order, self._costs, self._most_cells = order, costs, most_cells
        self._memory: table.Table = np.empty(0, np.int32)
        self._rank = np.array(order.time, np.int64)

    @cached_property
    def _whole(self) -> Slices:
        return cut(self._order, range(len(self._order)))

    def find(self, old: Skeleton, direct: bool) -> tuple[Skeleton, list[bool], int, bool]:
        """The new skeleton, which edges are as recorded, the cost, and whether it is the least."""
        search = _Search(old)
        if exact := len(old) * int(self._whole.start[-1]) <= self._most_cells:
            self._settle(search, list(range(len(old))), self._whole, direct)
        else:
            self._by_parts(search, direct)
        return search.new, search.free, search.cost, exact or not search.cost

    def _by_parts(self, search: "_Search", direct: bool) -> None:
        """The shortcut uses only branches that lead to those of the recorded history. If that is
        still too much, it settles the lower parts of the gene tree first."""
        pending = [0]
        while pending:
            nodes = search.below(pending[-1])
            slices = cut(self._order, corridor(self._order, search.branches(nodes)))
            if len(nodes) > 3 and len(nodes) * int(slices.start[-1]) > self._most_cells:
                pending.append(search.middle(nodes))
            else:
                self._settle(search, nodes, slices, direct)
                pending.pop()

    def _settle(self, search: "_Search", nodes: list[int], slices: Slices, direct: bool) -> None:
        costs, cells = self._costs, int(slices.start[-1])
        prices = costs.change, costs.duplication, costs.transfer, costs.loss
        never = len(nodes) * (sum(prices) + costs.loss * len(slices.start)) + 1
        kind = np.int32 if never < 2**28 else np.int64
        if self._memory.dtype != kind or len(self._memory) < len(nodes) * cells:
            self._memory = np.empty(len(nodes) * cells, kind)
        # The rank with which each slice starts, which means the same in every corridor.
        ranks = np.concatenate(([0], self._rank[slices.ending], [len(self._order)]))
        cost, rows, hops = table.solve(
            search.problem(nodes, ranks),
            slices,
            np.array([*prices, never], kind),
            direct,
            self._memory[: len(nodes) * cells].reshape(len(nodes), cells),
            costs.change if nodes[0] else 0,
        )
        search.take(nodes, int(cost), rows.tolist(), hops.tolist())
        if nodes[0]:
            below = (search.due[i] for i in nodes if i in search.due)
            search.due[nodes[0]] = min([int(ranks[rows[0, table.SLICE] + 1]) - 1, *below])


class _Search:
    def __init__(self, old: Skeleton) -> None:
        self.old, self.new, self.free, self.cost = old, old.copy(), [True] * len(old), 0
        self.due: dict[int, int] = {}
        """The roots of the parts that are settled, each with the last rank that it may follow."""

    def below(self, root: int) -> list[int]:
        nodes, stack = [], [root]
        while stack:
            nodes.append(i := stack.pop())
            if self.old.second[i] >= 0 and i not in self.due:
                stack += self.old.second[i], i + 1
        return nodes

    def branches(self, nodes: list[int]) -> set[int]:
        on_edges = (x for i in nodes[1:] for hop in self.old.hops[i] for x in hop)
        return {*on_edges, *(self.new.branch[i] for i in nodes)} - {NOWHERE}

    def middle(self, nodes: list[int]) -> int:
        """The split that has nearest to half of the nodes below it."""
        size = dict.fromkeys(nodes, 1)
        for i in nodes[:0:-1]:
            size[self.old.parent[i]] += size[i]
        return min(
            (i for i in nodes[1:] if size[i] > 1), key=lambda i: abs(2 * size[i] - len(nodes))
        )

    def problem(self, nodes: list[int], ranks: Ints) -> table.Problem:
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
        return table.Problem._make([*(np.array(column, np.int64) for column in columns), pairs])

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
