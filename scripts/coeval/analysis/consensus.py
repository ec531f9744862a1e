"""The rooted majority-rule consensus of a family's histories, without their losses.

It has the bipartitions that more than half of them have, and the most frequent root among those
that keep every majority clade. A clade is identified by the sum of its genes' random keys.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from operator import or_

import numpy as np
from numpy.typing import NDArray

from coeval.model.arrays import Ints
from coeval.model.gene_family import GeneFamily
from coeval.model.gene_tree import GENE
from coeval.model.plain import Unrooted
from coeval.model.preorder import Preorder, renumber

Keys = NDArray[np.uint64]
_MODULUS = 2**64


@dataclass(frozen=True)
class Consensus(Preorder):
    """A rooted gene tree in preorder. All shares are of the family's histories."""

    parent: list[int]
    gene: list[int]
    """For a leaf, its position among the family's genes; -1 for an inner node."""
    support: list[float]
    """The share with the bipartition of the edge above the node, or for the root with that root."""
    event: list[int | None]
    event_share: list[float]
    branch: list[int | None]
    branch_share: list[float]
    """The most frequent event and branch at the clade's MRCA. None if no history has the clade."""
    length: list[float | None] | None = None

    def with_lengths(self, tree: Unrooted, genes: Sequence[int]) -> "Consensus":
        """With the lengths of the edges that this tree has too. ``genes`` numbers its genes.

        The root halves its edge.
        """
        assert tree.length is not None
        own = _masks(self.parent, self.gene)
        theirs = _masks(tree.parent, [genes[i] if i >= 0 else -1 for i in tree.gene])
        length_of = defaultdict[int, float](float)
        for mask, length in zip(theirs[1:], tree.length[1:], strict=True):
            length_of[min(mask, own[0] ^ mask)] += length
        lengths: list[float | None] = [length_of.get(min(x, own[0] ^ x)) for x in own]
        if len(sides := self.children[0]) == 2 and (whole := lengths[1]) is not None:
            lengths[sides[0]] = lengths[sides[1]] = whole / 2
        return replace(self, length=lengths)


def _masks(parent: Sequence[int], gene: Sequence[int]) -> list[int]:
    masks = [1 << i if i >= 0 else 0 for i in gene]
    for v in range(len(parent) - 1, 0, -1):
        masks[parent[v]] |= masks[v]
    return masks


def consensus_of(family: GeneFamily) -> Consensus | None:
    """None for a family without genes. Histories with other genes than the first are omitted."""
    if len(family.genes) == 1:
        leaf = family.on.leaf_of.get(family.species[0])
        return Consensus([-1], [0], [1.0], [GENE], [1.0], [leaf], [1.0])
    clades = _Clades(family)
    return clades.consensus() if clades.whole else None


@cache
def _gene_keys(most: int) -> Keys:
    """A key for each gene, and a final 0 for the nodes that are not genes."""
    return np.append(np.random.default_rng(0).integers(1, 2**64, most, np.uint64), np.uint64(0))


class _Clades:
    """The clades of all the histories of a family."""

    def __init__(self, family: GeneFamily) -> None:
        histories = family.histories
        self._histories, self._genes_before = (
            histories,
            np.append(0, np.cumsum(histories.gene >= 0)),
        )
        self._gene_keys = _gene_keys(1 << len(family.genes).bit_length())
        sums = np.append(np.uint64(0), np.cumsum(self._gene_keys[histories.gene]))
        key = sums[histories.end] - sums[:-1]
        self.whole = int(key[0])
        is_alike = key[histories.start[:-1]] == key[0]
        self._key, self._count = np.where(is_alike[histories.history], key, 0), int(is_alike.sum())
        above = histories.above
        self._edges = np.flatnonzero(
            (self._key != 0) & (self._key != self._key[above]) & (above >= 0)
        )
        """The top of each edge of the histories without their losses."""
        self._at_root = self._key[above[self._edges]] == key[0]
        self._prefix_masks: dict[int, list[int]] = {}

    def _mask(self, v: int) -> int:
        """The genes below a node, as bits."""
        histories, before = self._histories, self._genes_before
        start = histories.start[number := int(histories.history[v])]
        if number not in self._prefix_masks:
            own = histories.gene[start : histories.start[number + 1]]
            bits = (1 << gene for gene in own[own >= 0].tolist())
            self._prefix_masks[number] = [*accumulate(bits, or_, initial=0)]
        prefix = self._prefix_masks[number]
        low, high = int(before[v] - before[start]), int(before[histories.end[v]] - before[start])
        return prefix[high] ^ prefix[low]

    def _bipartitions(self) -> tuple[dict[int, int], Ints]:
        """The count of each bipartition, by its smaller key, and a node for each majority one."""
        edges, history = self._edges, self._histories.history[self._edges]
        side, other = self._key[edges], self._key[0] - self._key[edges]
        is_binary = np.bincount(history[self._at_root], minlength=len(self._histories)) == 2
        once = ~(self._at_root & is_binary[history] & (side > other))  # a root's two edges are one
        keys, first, counts = np.unique(
            np.minimum(side, other)[once], return_index=True, return_counts=True
        )
        times = dict(zip(keys.tolist(), counts.tolist(), strict=True))
        return times, edges[once][first[2 * counts > self._count]]

    def _roots(self) -> Iterator[tuple[list[int], int]]:
        """The children of each root that occurs, with its count, from the commonest."""
        tops, children = self._edges[self._at_root], dict[int, list[int]]()
        key_of = dict(zip(tops.tolist(), self._key[tops].tolist(), strict=True))
        for v, number in zip(key_of, self._histories.history[tops].tolist(), strict=True):
            children.setdefault(number, []).append(v)
        roots = [frozenset(map(key_of.__getitem__, own)) for own in children.values()]
        example = dict(zip(roots, children.values(), strict=True))
        return ((example[root], count) for root, count in Counter(roots).most_common())

    def consensus(self) -> Consensus:
        times, majority = self._bipartitions()
        everyone, key_of = self._mask(0), dict[int, int]()
        for v, key in zip(majority.tolist(), self._key[majority].tolist(), strict=True):
            key_of[mask := self._mask(v)] = key
            key_of[everyone ^ mask] = (self.whole - key) % _MODULUS
        keys, counts = np.unique(self._key[self._edges], return_counts=True)
        frequent = set(keys[2 * counts > self._count].tolist())
        rooted = [mask for mask, key in key_of.items() if key in frequent]

        def inside(mask: int, sides: Sequence[int]) -> bool:
            return mask in [mask & side for side in sides]

        for nodes, rootings in self._roots():  # noqa: B007 - the last one is used below
            sides = [*map(self._mask, nodes)]
            if all(inside(x, sides) for x in rooted) and all(
                inside(x, sides) or inside(everyone ^ x, sides) for x in key_of
            ):
                key_of |= dict(zip(sides, self._key[nodes].tolist(), strict=True))
                break
        else:  # every root that occurs contradicts the majority
            largest = max(rooted, key=int.bit_count, default=everyone)
            sides, rootings = [largest, everyone ^ largest], 0
        key_of = {mask: key for mask, key in key_of.items() if inside(mask, sides)}
        key_of[everyone] = self.whole
        parent, masks = _tree_of(key_of)
        node_keys = [key_of[mask] for mask in masks]
        splits = (times.get(min(key, (self.whole - key) % _MODULUS), 0) for key in node_keys[1:])
        ancestors, clade = self._last_common_ancestors(node_keys)
        return Consensus(
            parent,
            [mask.bit_length() - 1 if mask.bit_count() == 1 else -1 for mask in masks],
            [count / self._count for count in (rootings, *splits)],
            *self._commonest(self._histories.event[ancestors], clade, len(masks)),
            *self._commonest(self._histories.branch[ancestors], clade, len(masks)),
        )

    def _last_common_ancestors(self, keys: list[int]) -> tuple[Ints, Ints]:
        """The nodes of the histories that are the MRCA of one of these clades, and of which."""
        histories = self._histories
        is_ancestor = (histories.gene >= 0) & (self._key != 0)
        is_ancestor[histories.above[self._edges]] = True
        nodes, wanted = np.flatnonzero(is_ancestor), np.array(keys, np.uint64)
        order = wanted.argsort()
        clade = order[wanted[order].searchsorted(self._key[nodes]) % len(keys)]
        found = wanted[clade] == self._key[nodes]
        return nodes[found], clade[found]

    def _commonest(
        self, values: Ints, clade: Ints, clades: int
    ) -> tuple[list[int | None], list[float]]:
        """For each clade: the commonest of its values, negative ones aside, and its share."""
        known, width = values >= 0, values.max(initial=0) + 1
        cells, counts = np.unique(clade[known] * width + values[known], return_counts=True)
        commonest: list[int | None] = [None] * clades
        most = [0] * clades
        for cell, count in zip(cells.tolist(), counts.tolist(), strict=True):
            i, value = divmod(cell, int(width))
            if count > most[i]:
                commonest[i], most[i] = value, count
        return commonest, [count / self._count for count in most]


def _tree_of(clades: dict[int, int]) -> tuple[list[int], list[int]]:
    """The parents and masks, in preorder, of compatible clades. Smaller children come first."""
    masks, children = sorted(clades, key=lambda mask: (mask.bit_count(), mask)), []
    top: dict[int, int] = {}  # by its lowest gene, the largest clade so far that has no parent
    for i, mask in enumerate(masks):
        below, rest = [], mask if mask.bit_count() > 1 else 0
        while rest:
            below.append(top.pop(rest & -rest))
            rest ^= masks[below[-1]]
        children.append(sorted(below))
        top[mask & -mask] = i
    order, parent = renumber(children, len(masks) - 1)
    return parent, [masks[i] for i in order]
