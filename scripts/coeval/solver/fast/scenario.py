"""What ``scenario.py`` and ``resolution.py`` read off a finished sweep, on arrays."""

from typing import NamedTuple

import numpy as np

from coeval.compiled import compiled, compiled_step
from coeval.model.arrays import Ints
from coeval.solver.fast.forest import Forest
from coeval.solver.fast.sweep import Sweep
from coeval.solver.forest import FREE


class Solution(NamedTuple):
    """The binary species tree, by vertex in preorder."""

    parent: Ints
    species: Ints
    time: Ints
    arbitrary: Ints


@compiled
def species_tree_of(sweep: Sweep) -> tuple[Solution, Ints]:
    """The dated tree, and the vertex that each of the sweep's nodes became."""
    nodes = 2 * len(sweep.species) - 1
    rows, size, image = np.full((4, nodes), -1), np.ones(nodes, np.int64), np.zeros(nodes, np.int64)
    tree = Solution(rows[0], rows[1], rows[2], rows[3])
    for node in range(nodes - 1, -1, -1):
        child = sweep.node[node].child
        if child:
            size[node] += size[child] + size[child + 1]
    for node in range(nodes):
        x, child = image[node], sweep.node[node].child
        tree.time[x], tree.arbitrary[x] = sweep.node[node].time, sweep.node[node].arbitrary
        if child:
            image[child], image[child + 1] = x + 1, x + 1 + size[child]
            tree.parent[image[child]] = tree.parent[image[child + 1]] = x
    for s in range(len(sweep.species)):
        leaf = image[sweep.group[sweep.species[s].group].node]
        tree.species[leaf], tree.time[leaf] = s, sweep.count[0].clock + 1
    return tree, image


@compiled
def maps_of(forest: Forest, sweep: Sweep, tree: Solution, image: Ints) -> tuple[Ints, Ints, Ints]:
    """The time, the place and the lca of the zone of each vertex of the gene tree."""
    size = forest.end[0]
    time, place, low = np.zeros(size, np.int64), np.zeros(size, np.int64), np.full(size, -1)
    for v in range(size - 1, -1, -1):
        s = forest.species[v]
        if s >= 0:
            low[v] = image[sweep.group[sweep.species[s].group].node]
        if forest.kind[v] == FREE:
            time[v] = sweep.vertex[v].time
            place[v] = image[sweep.vertex[v].place] if low[v] >= 0 else -1
        else:
            time[v], place[v] = tree.time[low[v]], low[v]
        if v and low[v] >= 0 and not forest.transferred[v]:
            low[forest.parent[v]] = _lca(tree.parent, low[forest.parent[v]], low[v])
    return time, place, low


@compiled_step
def _lca(parent: Ints, x: int, y: int) -> int:
    """The lowest common ancestor of two vertices. -1 stands for no vertex."""
    x, y = min(x, y), max(x, y)
    while y > x >= 0:
        y = parent[y]
    return y


class _Moments(NamedTuple):
    """What the gene tree puts directly before each moment, as in ``precedence.py``.

    The arcs into a moment are a list from ``first`` to ``last`` through ``next``, which ends at 0.
    """

    first: Ints
    last: Ints
    next: Ints
    earlier: Ints
    """The moment that each arc comes from."""
    merged: Ints
    """The moment that a contraction has made each one part of."""


@compiled
def least_resolved(forest: Forest, tree: Solution, low: Ints) -> Ints:
    """The vertices left after contracting every edge that allows it, arbitrary edges first."""
    moments = _predecessors(forest, tree, low)
    seen, queue = np.zeros_like(moments.first), np.zeros_like(moments.first)
    for arbitrary in (1, 0):
        for x in range(1, len(tree.parent)):
            if tree.species[x] >= 0 or tree.arbitrary[x] != arbitrary:
                continue
            if arbitrary or _can_contract(moments, tree.parent, x, seen, queue):
                moments.merged[x] = above = _find(moments.merged, tree.parent[x])
                if moments.first[x]:
                    moments.next[moments.last[x]] = moments.first[above]
                    moments.first[above] = moments.first[x]
                    moments.last[above] = moments.last[above] or moments.last[x]
    vertices = np.arange(len(tree.parent))
    kept: Ints = vertices[moments.merged[: len(vertices)] == vertices]
    return kept


@compiled
def _predecessors(forest: Forest, tree: Solution, low: Ints) -> _Moments:
    size = len(tree.parent)
    ends, arcs = np.zeros((2, size + len(low)), np.int64), np.zeros((2, 3 * len(low) + 1), np.int64)
    moments = _Moments(ends[0], ends[1], arcs[0], arcs[1], np.arange(size + len(low)))
    moment, count = np.zeros_like(low), 0
    for v in range(len(low)):
        moment[v] = size + v if forest.kind[v] == FREE else low[v]
        if v:
            count = _add_arc(moments, count, moment[forest.parent[v]], moment[v])
        if forest.kind[v] == FREE and low[v] >= 0:
            count = _add_arc(moments, count, moment[v], low[v])
            for i in range(forest.after[v, 0], forest.after[v, 1]):
                parting = _lca(tree.parent, low[v], low[forest.partings[i, 1]])
                count = _add_arc(moments, count, parting, moment[v])
    return moments


@compiled_step
def _add_arc(moments: _Moments, count: int, earlier: int, later: int) -> int:
    arc = count + 1
    moments.earlier[arc], moments.next[arc] = earlier, moments.first[later]
    moments.first[later], moments.last[later] = arc, moments.last[later] or arc
    return arc


@compiled_step
def _find(merged: Ints, moment: int) -> int:
    while merged[moment] != moment:
        merged[moment] = merged[merged[moment]]
        moment = merged[moment]
    return moment


@compiled_step
def _can_contract(moments: _Moments, parent: Ints, x: int, seen: Ints, queue: Ints) -> bool:
    """True unless the gene tree puts the upper end of the species edge before its lower end."""
    above, queue[0], seen[x] = _find(moments.merged, parent[x]), x, x
    done, count = 0, 1
    while done < count:
        here = queue[done]
        arc, climbs = moments.first[here], done > 0 and 0 < here < len(parent)
        done += 1
        while arc or climbs:
            moment = _find(moments.merged, parent[here] if climbs else moments.earlier[arc])
            arc, climbs = arc if climbs else moments.next[arc], False
            if moment == above:
                return False
            if seen[moment] != x:
                seen[moment], queue[count] = x, moment
                count += 1
    return True
