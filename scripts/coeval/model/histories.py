"""Many histories on one species tree, as columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np

from coeval.model.arrays import Bools, Ints, rows_of
from coeval.model.gene_tree import LOSS, UNSEQUENCED, GeneTree
from coeval.model.history import OUTSIDE, History
from coeval.model.species_tree import SpeciesTree

NOT_SEQUENCED = 5
"""An event beside those of a ``GeneTree``: the copy is in an unsequenced part of the genome."""
VERTICAL = -2
"""In place of an arrival: the edge above the node is no transfer edge."""


@dataclass(frozen=True)
class Histories:
    """The nodes of several histories end to end, each in preorder. A node is a position.

    The columns hold all that a ``History`` does, but for the names of inner nodes.
    """

    start: Ints
    """Where each history begins, and then where the last one ends."""
    parent: Ints
    """Counted from the start of its own history. A root has -1."""
    event: Ints
    branch: Ints
    """A branch of the whole species tree, or ``OUTSIDE``."""
    arrival: Ints
    """The branch that received the edge above it, or ``OUTSIDE``, or ``VERTICAL``."""
    gene: Ints
    """Its position among the family's genes, or -1."""
    pruned: tuple[int, ...] = ()
    """The histories whose tool pruned the species tree to the family's species."""

    def __len__(self) -> int:
        return len(self.start) - 1

    @cached_property
    def history(self) -> Ints:
        """The history that each node belongs to."""
        return np.repeat(np.arange(len(self)), self.start[1:] - self.start[:-1])

    @cached_property
    def above(self) -> Ints:
        """The position of each node's parent. A root has -1."""
        above: Ints = self.parent + self.start[self.history]
        above[self.start[:-1]] = -1
        return above

    @cached_property
    def transfer_edges(self) -> Ints:
        """The lower ends of the transfer edges that end on the species tree."""
        return np.flatnonzero(self.arrival >= 0)

    @cached_property
    def donors(self) -> Ints:
        """For each of ``transfer_edges``, the branch that its gene was last on, or ``OUTSIDE``."""
        departure = self.above[self.transfer_edges]
        while (waits := (departure >= 0) & (self.branch[departure] == OUTSIDE)).any():
            departure[waits] = self.above[departure[waits]]
        return np.where(departure >= 0, self.branch[departure], OUTSIDE)

    @cached_property
    def end(self) -> Ints:
        """Where each node's subtree ends: that of v is ``range(v, end[v])``."""
        last, is_child = np.arange(len(self.parent)), self.above >= 0
        np.maximum.at(last, self.above[is_child], np.flatnonzero(is_child))
        return _followed(last) + 1

    def nearest(self, is_marked: Bools) -> Ints:
        """For each node, the last marked one on the path from the root to it, or -1."""
        own = np.arange(len(self.parent))
        found = _followed(np.where(is_marked | (self.above < 0), own, self.above))
        return np.where(is_marked[found], found, -1)

    def count(self, vertices: Ints) -> Ints:
        """How many of these nodes each history has."""
        return np.bincount(self.history[vertices], minlength=len(self))

    def cut(
        self, number: int, genes: Sequence[str], species: Sequence[str], on: SpeciesTree
    ) -> History:
        """One history, which must have every step. ``species`` has that of each gene."""
        own = slice(*self.start[number : number + 2])
        gene, event, arrival = (x[own].tolist() for x in (self.gene, self.event, self.arrival))
        names, species_names = [*genes, ""], sorted(set(species))
        species_number = [
            *map({x: i for i, x in enumerate(species_names)}.__getitem__, species),
            -1,
        ]
        tree = GeneTree(
            self.parent[own].tolist(),
            [LOSS if x == NOT_SEQUENCED else x for x in event],
            [x != VERTICAL for x in arrival],
            [
                UNSEQUENCED if x == NOT_SEQUENCED else names[g]
                for x, g in zip(event, gene, strict=True)
            ],
            [species_number[g] for g in gene],
            species_names,
        )
        arrivals = {v: arrival[v] for v in tree.transfer_edges()}
        history = History(tree, on, self.branch[own].tolist(), arrivals, complete=True)
        return history.pruned() if number in self.pruned else history


def _followed(pointer: Ints) -> Ints:
    """Where each chain of pointers ends, by pointer jumping."""
    while ((further := pointer[pointer]) != pointer).any():
        pointer = further
    return pointer


class HistoriesBuilder:
    """Puts histories into columns, and numbers their genes as they come unless told not to."""

    def __init__(self, with_genes: bool = True) -> None:
        self._with_genes, self._start = with_genes, [0]
        self._columns: tuple[list[int], ...] = [], [], [], [], []
        self._pruned: list[int] = []
        self._number: dict[tuple[str, str, int], int] = {}
        """By name, species, and how many genes of its tree had both before it."""

    @property
    def nodes(self) -> int:
        return self._start[-1]

    def add(self, history: History) -> None:
        if history.whole is not None:
            self._pruned.append(len(self._start) - 1)
        history, tree, first = history.unpruned(), history.tree, self.nodes
        parent, event, branch, arrival, gene = self._columns
        parent += tree.parent
        event += tree.event
        branch += history.place
        arrival += repeat(VERTICAL, len(tree))
        gene += self._genes(tree) if self._with_genes else repeat(-1, len(tree))
        for edge, recipient in history.arrival.items():
            arrival[first + edge] = recipient
        for v in tree.unsequenced():
            event[first + v] = NOT_SEQUENCED
        self._start.append(len(parent))

    def _genes(self, tree: GeneTree) -> list[int]:
        gene, seen, number = tree.species.copy(), set[int](), self._number
        for v, s in enumerate(tree.species):
            if s >= 0:
                key = tree.name[v], tree.species_names[s], 0
                while (i := number.setdefault(key, len(number))) in seen:
                    key = *key[:2], key[2] + 1
                seen.add(i)
                gene[v] = i
        return gene

    def finish(self) -> tuple[tuple[str, ...], tuple[str, ...], Histories]:
        """The genes, their species, and the histories. There must be one."""
        parent, event, branch, arrival, gene = rows_of(*self._columns)
        start, pruned = np.array(self._start), tuple(self._pruned)
        return (
            tuple(key[0] for key in self._number),
            tuple(key[1] for key in self._number),
            Histories(start, parent, event, branch, arrival, gene, pruned),
        )
