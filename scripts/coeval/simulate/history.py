"""Gene families that evolve along a dated species tree."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from random import Random

from coeval.io.limits import check_vertices
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import History
from coeval.model.preorder import renumber
from coeval.model.species_tree import SpeciesTree
from coeval.reading.trees.draft import Draft
from coeval.reading.trees.gene_species import SpeciesRule

_TRAVELLING = 2000
"""A family that has this many vertices sends no more genes into the past."""


@dataclass(frozen=True)
class Rates:
    """Events per gene copy and unit of time. The time from the root to the present is 1."""

    duplication: float = 0.15
    transfer: float = 0.25
    loss: float = 0.3


def yule_tree(species: int, random: Random) -> SpeciesTree:
    """A pure-birth tree of height 1."""
    children: list[list[int]] = [[]]
    alive, splits = [0], []
    while len(alive) < species:
        i = random.randrange(len(alive))
        splits.append(alive[i])
        children[alive[i]] = [len(children), len(children) + 1]
        alive[i] = len(children)
        alive.append(len(children) + 1)
        children += ([], [])
    waits = [(0.2 + random.expovariate(1)) / (n + 2) for n in range(len(splits))]
    *starts, height = accumulate(waits, initial=0.0)
    date = {node: start / height for node, start in zip(splits, starts, strict=True)}
    order, parent = renumber(children)
    leaves = (node for node in order if not children[node])
    name = {node: f"sp{i:0{len(str(species))}}" for i, node in enumerate(leaves, 1)}
    name |= {node: f"n{i}" for i, node in enumerate(splits, 1)}
    return SpeciesTree(parent, [name[n] for n in order], [date.get(n, 1.0) for n in order])


class Simulator:
    """Draws true histories on one dated species tree."""

    def __init__(self, species_tree: SpeciesTree, rates: Rates) -> None:
        assert species_tree.time is not None
        self.species_tree, self._date, self._rates = species_tree, species_tree.time, rates

    def family(self, random: Random) -> GeneTree:
        return self.history(random).tree

    def history(self, random: Random, time_travel: float = 0.0, origin: int = 0) -> History:
        """A true history, unless a share ``time_travel`` of its transfers lands in the past.

        It begins at the lower end of the branch ``origin``.
        """
        tree, date, rates, draft = self.species_tree, self._date, self._rates, Draft()
        total = rates.duplication + rates.transfer + rates.loss
        lineages, genes = [(-1, origin, date[origin], False)], 0
        place = []
        while lineages:
            above, x, time, moved = lineages.pop()
            check_vertices(len(draft.parent))
            place.append(x)
            time += random.expovariate(total) if total else float("inf")
            if time >= date[x] and not tree.children[x]:
                genes += 1
                draft.add(above, GENE, moved, f"{tree.name[x]}_g{genes}", tree.name[x])
            elif time >= date[x]:
                v = draft.add(above, SPECIATION, moved)
                lineages += [(v, y, date[x], False) for y in reversed(tree.children[x])]
            elif (draw := random.random() * total) < rates.loss:
                draft.add(above, LOSS, moved, "loss")
            elif draw < rates.loss + rates.duplication:
                lineages += [(draft.add(above, DUPLICATION, moved), x, time, False)] * 2
            else:
                v, arrival = draft.add(above, TRANSFER, moved), time
                # A copy sent into the past can be sent back again, so this needs a limit.
                if time_travel and random.random() < time_travel and len(place) < _TRAVELLING:
                    arrival = random.uniform(date[0], time)
                lineages.append((v, self.other_branch(x, arrival, random), arrival, True))
                lineages.append((v, x, time, False))
        family = draft.finish(SpeciesRule())
        arrivals = {c: place[c] for c in family.transfer_edges()}
        return History(family, tree, place, arrivals, complete=True)

    def other_branch(self, x: int, time: float, random: Random) -> int:
        """A branch alive at that time, uniformly among those that do not lead to x."""
        births, threads = self._threads
        while True:
            thread = threads[random.randrange(bisect_right(births, time))]
            y = thread[bisect_right(thread, time, key=self._date.__getitem__)]
            if not self.species_tree.contains(y, x):
                return y

    @cached_property
    def _threads(self) -> tuple[list[float], list[list[int]]]:
        """The tree as paths that each run on to a leaf, in the order in which they start."""
        tree = self.species_tree
        threads = [[0]]
        for x in range(1, len(tree)):
            if tree.parent[x] == x - 1:
                threads[-1].append(x)
            else:
                threads.append([x])

        def birth(thread: list[int]) -> float:
            return self._date[max(tree.parent[thread[0]], 0)]

        threads.sort(key=birth)
        return [birth(thread) for thread in threads], threads
