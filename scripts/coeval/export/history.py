"""A scenario spelled out as a binary history, with every speciation and loss that it implies.

Subtrees with no surviving gene are left out, since the implied losses stand for them. What has
an empty zone but surviving descendants takes place in an unsampled lineage.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import partial

from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Scenario


class Kind(StrEnum):
    """Named as in recPhyloXML."""

    GENE = "leaf"
    LOSS = "loss"
    SPECIATION = "speciation"
    DUPLICATION = "duplication"
    DEPARTURE = "branchingOut"
    OUTSIDE = "bifurcationOut"


@dataclass(frozen=True)
class Lineage:
    """One gene copy, from the step ``parent`` on."""

    parent: int
    branch: int
    """The species edge that it is on, or last was on."""
    time: float
    arrived: bool = False
    """Whether it has just come into ``branch`` by a transfer."""
    outside: bool = False


@dataclass(frozen=True)
class Step:
    kind: Kind
    lineage: Lineage
    time: float
    name: str = ""


@dataclass
class History:
    species_tree: SpeciesTree
    steps: list[Step] = field(default_factory=list)
    """In preorder."""


def spell_out(tree: GeneTree, scenario: Scenario) -> History:
    return _Speller(tree, scenario).run()


class _Speller:
    def __init__(self, tree: GeneTree, scenario: Scenario) -> None:
        assert scenario.species_tree.time is not None
        self.tree, self.time, self.place = tree, scenario.time, scenario.place
        self.species, self.date = scenario.species_tree, scenario.species_tree.time
        self.history = History(scenario.species_tree.with_rank_names())
        self._todo: list[Callable[[], None]] = []
        self._alive = [event == GENE for event in tree.event]
        for v in range(len(tree) - 1, 0, -1):
            self._alive[tree.parent[v]] |= self._alive[v]

    def run(self) -> History:
        self._todo.append(
            partial(self._carry, Lineage(-1, 0, min(self.time[0], self.date[0]) - 1), [0])
        )
        while self._todo:
            self._todo.pop()()
        return self.history

    def _step(self, kind: Kind, lineage: Lineage, time: float, name: str = "") -> Lineage:
        self.history.steps.append(Step(kind, lineage, time, name))
        return replace(lineage, parent=len(self.history.steps) - 1, time=time, arrived=False)

    def _then(self, first: Callable[[], None], second: Callable[[], None]) -> None:
        self._todo += (second, first)

    def _carry(self, lineage: Lineage, vertices: list[int], name: str = "") -> None:
        """Follow a copy in a sampled branch that gives rise to these vertices, if any."""
        tree, soon = self.tree, _soon_after(lineage.time)
        leavers = [v for v in vertices if tree.transferred[v] or self.place[v] < 0]
        if not vertices:
            self._step(Kind.LOSS, lineage, soon)
        elif leavers:
            below = self._step(Kind.DEPARTURE, lineage, soon, name)
            rest = [v for v in vertices if v != leavers[0]]
            self._then(partial(self._carry, below, rest), partial(self._leave, below, leavers[0]))
        elif len(vertices) > 1 and tree.event[tree.parent[vertices[0]]] != SPECIATION:
            self._copy(lineage, vertices, name)
        else:
            self._descend(lineage, vertices)

    def _copy(self, lineage: Lineage, vertices: list[int], name: str = "") -> None:
        below = self._step(Kind.DUPLICATION, lineage, _soon_after(lineage.time), name)
        rest = partial(self._copy if len(vertices) > 2 else self._carry, below, vertices[1:])
        self._then(partial(self._carry, below, vertices[:1]), rest)

    def _descend(self, lineage: Lineage, vertices: list[int]) -> None:
        """Go on to the one vertex if it is on this branch, or else to the next speciation."""
        tree, x, v, name = self.tree, lineage.branch, vertices[0], ""
        if len(vertices) == 1 and self.place[v] == x:
            name, vertices = tree.name[v], [c for c in tree.children[v] if self._alive[c]]
            if tree.event[v] == GENE:
                self._step(Kind.GENE, lineage, self.time[v], name)
                return
            if self.time[v] < self.date[x]:
                lineage = replace(lineage, time=self.time[v])
                copies = tree.event[v] == DUPLICATION and len(vertices) > 1
                self._todo.append(
                    partial(self._copy if copies else self._carry, lineage, vertices, name)
                )
                return
        below = self._step(Kind.SPECIATION, lineage, self.date[x], name)
        left, right = self.species.children[x]
        goes_right = {
            c
            for c in vertices
            if not tree.transferred[c] and self.species.contains(right, self.place[c])
        }
        self._then(
            partial(
                self._carry,
                replace(below, branch=left),
                [c for c in vertices if c not in goes_right],
            ),
            partial(self._carry, replace(below, branch=right), sorted(goes_right)),
        )

    def _leave(self, lineage: Lineage, v: int) -> None:
        """Follow a copy that has left its branch."""
        tree, outside = self.tree, replace(lineage, outside=True)
        if self.place[v] < 0:
            alive = [c for c in tree.children[v] if self._alive[c]]
            if len(alive) == 1 and self.place[alive[0]] < 0:
                self._todo.append(partial(self._leave, lineage, alive[0]))
            else:
                self._outside(replace(outside, time=self.time[v]), alive, tree.name[v])
            return
        x = self.place[v]
        while x and self.date[self.species.parent[x]] > lineage.time:
            x = self.species.parent[x]
        if x == lineage.branch and not lineage.outside:
            self._outside(outside, [v])  # it can come back to its own branch only from outside
        else:
            self._descend(Lineage(lineage.parent, x, lineage.time, arrived=True), [v])

    def _outside(self, lineage: Lineage, vertices: list[int], name: str = "") -> None:
        below = self._step(Kind.OUTSIDE, lineage, _soon_after(lineage.time), name)
        if len(vertices) == 2:
            rest = partial(self._leave, below, vertices[1])
        elif len(vertices) > 2:
            rest = partial(self._outside, below, vertices[1:])
        else:
            rest = partial(self._carry, below, [])
        self._then(partial(self._leave, below, vertices[0]), rest)


def _soon_after(time: float) -> float:
    """A scenario's times are whole numbers, so this stays before its next event."""
    return time + (math.floor(time) + 1 - time) / 64
