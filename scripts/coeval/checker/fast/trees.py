"""``Embedding``, ``check_criterion``, ``check_maps`` and ``check_refinement`` on arrays."""

import numpy as np

from coeval.compiled import Ints, guarded
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER


@guarded
def fits(genes: Ints, species: int, direct: bool, tree: Ints, date: Ints, maps: Ints) -> bool:
    """Theorem 2.7 on a species tree, and unless ``date`` is empty, the scenario's rules.

    ``maps`` has its times and places. A speciation with three sides is not accepted.
    """
    parent, size = tree[0], genes.shape[1]
    end, leaf_of = _shape(tree, species)
    if not len(end):
        return False
    low, anchored = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for v in range(size):
        low[v] = leaf_of[genes[3, v]] if genes[3, v] >= 0 else -1
        anchored[v] = genes[1, v] == GENE
    for c in range(size - 1, 0, -1):
        v = genes[0, c]
        if low[c] < 0 or genes[2, c]:
            continue
        if low[v] >= 0 and genes[1, v] == SPECIATION:
            if anchored[v] or not _are_apart(end, low[v], low[c]):
                return False
            anchored[v] = True
        low[v] = low[c] if low[v] < 0 else _lca(parent, end, low[v], low[c])
    parting = np.zeros_like(low) - 1
    for c in range(1, size if direct else 0):
        v = genes[0, c]
        if genes[2, c] and genes[1, v] == TRANSFER and low[v] >= 0 and low[c] >= 0:
            if not _are_apart(end, low[v], low[c]):
                return False
            parting[v] = max(parting[v], _lca(parent, end, low[v], low[c]))  # the latest
    if not _is_acyclic(genes[0], parent, low, anchored, parting):
        return False
    if not date.size:
        return True
    is_whole = len(parent) == 2 * species - 1 == date.shape[1] and maps.shape[1] == size
    return is_whole and _keeps_rules(genes[0], parent, end, low, anchored, parting, date[0], maps)


@guarded
def _shape(tree: Ints, species: int) -> tuple[Ints, Ints]:
    """Each subtree's end, and each species' leaf. Both are empty unless the tree is in preorder,
    has no vertex with a single child, and has one leaf for each species."""
    parent = tree[0]
    end, leaf_of = np.arange(1, len(parent) + 1), np.zeros(species, np.int64) - 1
    is_sound, leaves = parent[0] == -1, 0
    for x in range(1, len(parent)):
        above = x - 1
        while above > parent[x] >= 0:
            above = parent[above]
        if above != parent[x] or not is_sound:
            return end[:0], leaf_of
    for x in range(len(parent) - 1, -1, -1):
        if end[x] == x + 1:
            is_sound = is_sound and tree[1, x] >= 0 and leaf_of[tree[1, x]] < 0
            leaf_of[tree[1, x]] = x
            leaves += 1
        else:
            is_sound = is_sound and end[x + 1] < end[x]
        if x:
            end[parent[x]] = max(end[parent[x]], end[x])
    return end[: len(end) if is_sound and leaves == species else 0], leaf_of


@guarded
def _are_apart(end: Ints, x: int, y: int) -> bool:
    return bool(end[x] <= y or end[y] <= x)


@guarded
def _lca(parent: Ints, end: Ints, x: int, y: int) -> int:
    while not x <= y < end[x]:
        x = parent[x]
    return x


@guarded
def _is_acyclic(above: Ints, parent: Ints, low: Ints, anchored: Ints, parting: Ints) -> bool:
    """The auxiliary graph A(T,S)."""
    size, count = len(parent), 0
    edges = np.zeros((2, size + 3 * len(low)), np.int64)
    for x in range(1, size):
        edges[0, count], edges[1, count] = parent[x], x  # A2
        count += 1
    for v in range(len(low)):
        node = low[v] if anchored[v] else size + v
        if v:
            u = above[v]
            edges[0, count], edges[1, count] = low[u] if anchored[u] else size + u, node  # A1
            count += 1
        if not anchored[v] and low[v] >= 0:
            edges[0, count], edges[1, count] = node, low[v]  # A3
            count += 1
        if parting[v] >= 0:
            edges[0, count], edges[1, count] = parting[v], node  # A4
            count += 1
    entering = np.zeros(size + len(low), np.int64)
    first, following = np.zeros_like(entering), np.zeros(count + 1, np.int64)
    for i in range(count):
        entering[edges[1, i]] += 1
        following[i + 1], first[edges[0, i]] = first[edges[0, i]], i + 1
    ordered, done, found = np.zeros_like(entering), 0, 0
    for u in range(len(entering)):
        if not entering[u]:
            ordered[found] = u
            found += 1
    while done < found:
        edge = first[ordered[done]]
        done += 1
        while edge:
            w, edge = edges[1, edge - 1], following[edge]
            entering[w] -= 1
            if not entering[w]:
                ordered[found] = w
                found += 1
    return found == len(entering)


@guarded
def _keeps_rules(
    above: Ints,
    parent: Ints,
    end: Ints,
    low: Ints,
    anchored: Ints,
    parting: Ints,
    date: Ints,
    maps: Ints,
) -> bool:
    for y in range(1, len(parent)):
        if date[parent[y]] >= date[y]:
            return False
    for v in range(len(low)):
        time, x = maps[0, v], maps[1, v]
        if anchored[v]:
            is_right = x == low[v] and time == date[x]
        elif low[v] < 0:
            is_right = x == -1
        else:
            is_right = 0 <= x <= low[v] < end[x] and time < date[x]
            is_right = is_right and (x == 0 or date[parent[x]] < time)
        if not is_right or (v and maps[0, above[v]] >= time):
            return False
        if parting[v] >= 0 and date[parting[v]] >= time:
            return False
    return True


@guarded
def has_clades(tree: Ints, given: Ints, species: int) -> bool:
    """Whether both trees are on all the species, and the first has every clade of the second."""
    (end, leaf_of), own_end = _shape(tree, species), _shape(given, species)[0]
    if not len(end) or not len(own_end):
        return False
    leaves_before = np.zeros(len(end) + 1, np.int64)
    for x in range(len(end)):
        leaves_before[x + 1] = leaves_before[x] + (end[x] == x + 1)
    image, size = np.zeros_like(own_end), np.zeros_like(own_end)
    for y in range(len(own_end) - 1, 0, -1):
        if own_end[y] == y + 1:
            image[y], size[y] = leaf_of[given[1, y]], 1
        x, above = image[y], given[0, y]
        if leaves_before[end[x]] - leaves_before[x] != size[y]:
            return False
        image[above] = _lca(tree[0], end, image[above], x) if size[above] else x
        size[above] += size[y]
    return True
