"""Tests that a repair keeps the gene tree, fits the order and has the cost that it claims."""

from typing import NamedTuple

from coeval.checker.recorded import check_genes, check_recorded, genes_of
from coeval.errors import CheckError
from coeval.model.gene_tree import DUPLICATION, GENE, SPECIATION, TRANSFER
from coeval.model.history import OUTSIDE, History
from coeval.model.repair import Costs, Outcome, Repair
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Transfers


class _Node(NamedTuple):
    """A branching vertex or a gene, with the path up to the next branching vertex."""

    above: int
    gene: tuple[str, str] | None
    event: int
    branch: int
    starts_transferred: bool
    stops: tuple[int, ...]
    """Donor, recipient, donor, recipient and so on, from the top."""


def check_repair(start: History, transfers: Transfers, costs: Costs, found: Repair) -> None:
    """Tests a repair of ``start``, which is the old history on the tree in the run's order."""
    if found.history is None or found.timing is None:
        raise CheckError("a repair needs a history, and times for it")
    if found.timing.status != Status.FEASIBLE or found.history.on != start.on:
        raise CheckError("the repaired history does not fit the order")
    check_recorded(found.history, transfers, found.timing)
    if found.outcome == Outcome.REDRAWN:  # a new draw may have another gene tree
        check_genes(found.history.tree, genes_of(start.tree))
        return
    old, new = ([], []) if found.history is start else (_nodes(start), _nodes(found.history))
    if [node[:2] for node in old] != [node[:2] for node in new]:
        raise CheckError("the repaired history is not one of the same gene tree")
    if found.outcome == Outcome.UNCHANGED:
        if old != new or found.cost or found.changes:
            raise CheckError("a history that is called unchanged has changed")
        return
    _check_plain(new, found.history)
    cost, changed = _price(old, new, start.on, costs)
    if (cost, changed) != (found.cost, found.changed):
        raise CheckError(f"the repair changes {changed} vertices and costs {cost / 1000:g}")


def _nodes(history: History) -> list[_Node]:
    tree, place, arrival = history.tree, history.place, history.arrival
    parent = tree.parent
    genes = tree.genes()
    reached, forks = set(), set()
    for v in genes:
        while v >= 0 and v not in reached:
            reached.add(v)
            v = parent[v]
        forks.add(v)
    number = {v: i for i, v in enumerate(sorted({*genes, *forks} - {-1}))}
    nodes: list[_Node] = []
    stops: tuple[int, ...]
    event, name, species, names = tree.event, tree.name, tree.species, tree.species_names
    for v in number:
        u, stops = v, ()
        while True:
            if u in arrival and arrival[u] != OUTSIDE:
                donor = parent[u]
                while place[donor] == OUTSIDE and donor and donor not in number:
                    donor = parent[donor]
                stops = place[donor], arrival[u], *stops
            if not u or parent[u] in number:
                break
            u = parent[u]
        gene = (name[v], names[species[v]]) if event[v] == GENE else None
        if nodes:
            leaves = u in arrival or place[u] == OUTSIDE
            nodes.append(_Node(number[parent[u]], gene, event[v], place[v], leaves, stops))
        else:
            nodes.append(_Node(-1, gene, event[v], place[v], False, ()))
    return nodes


def _check_plain(nodes: list[_Node], history: History) -> None:
    leaving = [0] * len(nodes)
    for node in nodes[1:]:
        leaving[node.above] += node.starts_transferred
    if leaving != [node.event == TRANSFER for node in nodes]:
        raise CheckError("exactly one child of a transfer starts transferred, and none of another")
    if OUTSIDE in history.place:
        raise CheckError("a repaired history stays within the sampled species")


def _price(old: list[_Node], new: list[_Node], on: SpeciesTree, costs: Costs) -> tuple[int, int]:
    """The cost of a repair, and how many vertices it changed."""
    same = [a.event == b.event and a.branch == b.branch for a, b in zip(old, new, strict=True)]
    changed = same.count(False)
    for i in _false_speciations(old, on):
        changed, same[i] = changed + same[i], False
    cost = 0
    for i, (before, node) in enumerate(zip(old, new, strict=True)):
        if not same[i] and node.event == DUPLICATION:
            cost += costs.duplication
        if i and not (same[i] and same[node.above] and before == node):
            top, transfers = new[node.above], len(node.stops) // 2
            ends = [top.branch, *node.stops, node.branch]
            passed = sum(_depth(on, a, b) for a, b in zip(ends[::2], ends[1::2], strict=True))
            losses = passed - (top.event == SPECIATION) + transfers - node.starts_transferred
            cost += costs.change + costs.transfer * transfers + costs.loss * losses
    return cost, changed


def _false_speciations(nodes: list[_Node], on: SpeciesTree) -> list[int]:
    sides: dict[int, set[int]] = {
        i: set() for i, node in enumerate(nodes) if node.event == SPECIATION and node.branch >= 0
    }
    for i, node in enumerate(nodes):
        if node.above in sides and not node.starts_transferred:
            x = node.stops[0] if node.stops else node.branch
            if x == OUTSIDE:  # it left from a side of its own
                sides[node.above].add(-i)
            for y in on.children[nodes[node.above].branch]:
                if y <= x < on.end[y]:
                    sides[node.above].add(y)
    return [i for i, taken in sides.items() if len(taken) < 2]


def _depth(on: SpeciesTree, top: int, x: int) -> int:
    steps = 0
    while x > top:
        steps, x = steps + 1, on.parent[x]
    return steps
