"""What ``scenario.py`` and ``resolution.py`` read off a finished sweep, on arrays."""

import numpy as np

from coeval.compiled import Ints, compiled
from coeval.solver.fast.forest import FIRST, KIND, LAST
from coeval.solver.fast.sweep import ARBITRARY, CHILD, CLOCK, COUNT, DATE, GROUP, NODE, PLACE, TIME
from coeval.solver.forest import FREE


@compiled
def scenario_of(genes: Ints, forest: Ints, state: Ints, species: int) -> tuple[Ints, Ints]:
    """The species tree's parent, species, time and arbitrary edges; and the gene tree's time,
    place and lca map."""
    tree = np.zeros((4, 2 * species - 1), np.int64)
    parent, leaf, date, arbitrary = tree[0], tree[1], tree[2], tree[3]
    size, image = np.zeros_like(parent), np.zeros_like(parent)
    for node in range(len(parent) - 1, -1, -1):
        child = state[CHILD, node]
        size[node] = 1 + size[child] + size[child + 1] if child else 1
    parent[0] = -1
    for node in range(len(parent)):
        x, child = image[node], state[CHILD, node]
        leaf[x], date[x], arbitrary[x] = -1, state[DATE, node], state[ARBITRARY, node]
        if child:
            image[child], image[child + 1] = x + 1, x + 1 + size[child]
            parent[x + 1] = parent[image[child + 1]] = x
    for s in range(species):
        x = image[state[NODE, state[GROUP, s]]]
        leaf[x], date[x] = s, state[COUNT, CLOCK] + 1

    maps = np.zeros((3, genes.shape[1]), np.int64)
    time, place, low = maps[0], maps[1], maps[2]
    for v in range(len(low)):
        low[v] = image[state[NODE, state[GROUP, genes[3, v]]]] if genes[3, v] >= 0 else -1
    for v in range(len(low) - 1, -1, -1):
        if forest[KIND, v] == FREE:
            time[v], place[v] = state[TIME, v], image[state[PLACE, v]] if low[v] >= 0 else -1
        else:
            time[v], place[v] = date[low[v]], low[v]
        if v and low[v] >= 0 and not genes[2, v]:
            low[genes[0, v]] = _lca(parent, low[genes[0, v]], low[v])
    return tree, maps


@compiled
def _lca(parent: Ints, x: int, y: int) -> int:
    """-1 stands for no vertex."""
    x, y = min(x, y), max(x, y)
    while y > x >= 0:
        y = parent[y]
    return y


@compiled
def refines(tree: Ints, given: Ints) -> bool:
    """Whether each given clade is as large as the smallest clade of the tree that holds it."""
    parent, size = tree[0], np.zeros_like(tree[0])
    leaf_of, image, own = np.zeros_like(size), np.zeros_like(size) - 1, np.zeros_like(size)
    for x in range(len(parent) - 1, -1, -1):
        if tree[1, x] >= 0:
            leaf_of[tree[1, x]], size[x] = x, 1
        if x:
            size[parent[x]] += size[x]
    for y in range(given.shape[1] - 1, 0, -1):
        if given[1, y] >= 0:
            image[y], own[y] = leaf_of[given[1, y]], 1
        if own[y] != size[image[y]]:
            return False
        image[given[0, y]] = _lca(parent, image[given[0, y]], image[y])
        own[given[0, y]] += own[y]
    return True


@compiled
def least_resolved(genes: Ints, forest: Ints, pairs: Ints, tree: Ints, low: Ints) -> Ints:
    """The parent and the species of the vertices that stay."""
    parent, size = tree[0], tree.shape[1]
    first, last, arcs = _predecessors(genes, forest, pairs, parent, low)
    merged, seen, stack = np.arange(len(first)), np.zeros_like(first), np.zeros_like(first)
    for is_doubtful in range(2):
        for x in range(1, size):
            if tree[1, x] >= 0 or tree[3, x] == is_doubtful:
                continue
            above = merged[parent[x]]
            if is_doubtful and _is_needed(x, parent, merged, first, arcs, seen, stack):
                continue
            merged[x] = above = _find(merged, above)
            if first[x]:
                arcs[1, last[x]] = first[above]
                first[above], last[above] = first[x], last[above] or last[x]

    kept, image, count = np.zeros((2, size), np.int64), np.zeros_like(parent), 0
    for x in range(size):
        if merged[x] != x:
            image[x] = image[parent[x]]
        else:
            kept[0, count], kept[1, count] = image[parent[x]] if x else -1, tree[1, x]
            image[x] = count
            count += 1
    return kept[:, :count]


@compiled
def _predecessors(
    genes: Ints, forest: Ints, pairs: Ints, parent: Ints, low: Ints
) -> tuple[Ints, Ints, Ints]:
    """As in ``precedence.py``. A moment's arcs are a chain; each has a moment and the next arc."""
    size = len(parent)
    first, moment = np.zeros(size + len(low), np.int64), np.zeros_like(low)
    last, arcs = np.zeros_like(first), np.zeros((2, 3 * len(low) + 1), np.int64)
    for v in range(len(low)):
        moment[v] = size + v if forest[KIND, v] == FREE else low[v]
    for v in range(len(low)):
        if v:
            _add_arc(first, last, arcs, moment[genes[0, v]], moment[v])
        if forest[KIND, v] == FREE and low[v] >= 0:
            _add_arc(first, last, arcs, moment[v], low[v])
            for i in range(forest[FIRST, v], forest[LAST, v]):
                _add_arc(first, last, arcs, _lca(parent, low[v], low[pairs[i, 1]]), moment[v])
    return first, last, arcs


@compiled
def _add_arc(first: Ints, last: Ints, arcs: Ints, earlier: int, later: int) -> None:
    """Arc 0 ends a chain, and holds the number of arcs."""
    new = arcs[0, 0] = arcs[0, 0] + 1
    arcs[0, new], arcs[1, new] = earlier, first[later]
    first[later], last[later] = new, last[later] or new


@compiled
def _find(merged: Ints, moment: int) -> int:
    while merged[moment] != moment:
        merged[moment] = merged[merged[moment]]
        moment = merged[moment]
    return moment


@compiled
def _is_needed(
    x: int, parent: Ints, merged: Ints, first: Ints, arcs: Ints, seen: Ints, queue: Ints
) -> bool:
    """Whether the gene tree puts the upper end of the species edge before its lower end."""
    above, queue[0], seen[x] = _find(merged, parent[x]), x, x
    done, count = 0, 1
    while done < count:
        here = queue[done]
        arc, climbs = first[here], done > 0 and 0 < here < len(parent)
        done += 1
        while arc or climbs:
            moment = _find(merged, parent[here] if climbs else arcs[0, arc])
            arc, climbs = arc if climbs else arcs[1, arc], False
            if moment == above:
                return True
            if seen[moment] != x:
                seen[moment], queue[count] = x, moment
                count += 1
    return False
