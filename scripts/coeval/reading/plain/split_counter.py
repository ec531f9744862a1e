"""Counts the splits in a sample of trees, and weighs them."""

import random
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from coeval.model.plain import Splits
from coeval.reading.trees.bare import SplitCounts

_SIZE_BITS = 20
_SIZE = 2**_SIZE_BITS - 1


class SplitCounter:
    """Counts splits. A clade is the sum of its genes' random keys, whose low bits count them."""

    def __init__(self, genes: int) -> None:
        self._random = random.Random(genes)
        self._keys = [self._random.getrandbits(100) << _SIZE_BITS | 1 for _ in range(genes)]
        self._all = sum(self._keys)
        self._forks: Counter[tuple[int, ...]] = Counter()
        """The three clades around an inner vertex, with the number of trees that have it."""

    def add(
        self, parent: Sequence[int], leaves: Sequence[int], genes: Sequence[int], times: int = 1
    ) -> None:
        """A tree in preorder, with the gene at each of ``leaves``. Other leaves are ignored."""
        below, keys, forks = [0] * len(parent), self._keys, self._forks
        for v, gene in zip(leaves, genes, strict=True):
            below[v] = keys[gene]
        sides = defaultdict(list)
        for v in range(len(parent) - 1, 0, -1):
            if key := below[v]:
                below[parent[v]] += key
                sides[parent[v]].append(key)
        for v, around in sides.items():
            if above := self._all - below[v]:
                around.append(above)
            around.sort()
            if len(around) == 3:
                forks[tuple(around)] += times
            elif len(around) > 3:
                for _ in range(times):
                    self._resolve(around.copy())

    def _resolve(self, around: list[int]) -> None:
        """Join two neighbours of a polytomy at random, until three are left."""
        while len(around) > 3:
            a, b = (around.pop(self._random.randrange(len(around))) for _ in range(2))
            self._forks[tuple(sorted((a, b, self._all - a - b)))] += 1
            around.append(a + b)
        self._forks[tuple(sorted(around))] += 1

    def splits(self, trees: int) -> Splits:
        joined: dict[tuple[int, int], float] = {}
        for (a, b, c), count in self._forks.items():
            joined[a, b] = joined[a, c] = joined[b, c] = count
        return self._weighed(joined, trees)

    def splits_of(self, counted: SplitCounts) -> Splits:
        """The splits from counts that another program made."""
        key = {u: sum(map(self._keys.__getitem__, genes)) for u, genes in counted.clades.items()}
        joined: dict[tuple[int, int], float] = defaultdict(float)
        for (v, w), count in counted.splits.items():
            joined[min(key[v], key[w]), max(key[v], key[w])] += count
        return self._weighed(joined, counted.trees)

    def _weighed(self, joined: Mapping[tuple[int, int], float], trees: int) -> Splits:
        seen: dict[int, float] = defaultdict(float, dict.fromkeys(self._keys, trees))
        for (a, b), count in joined.items():
            seen[a + b] += count
        clades = [*self._keys, *sorted(seen.keys() - self._keys)]
        number, whole = {key: i for i, key in enumerate(clades)}, len(clades)
        splits = [
            (number[a + b], number[a], number[b], count / seen[a + b])
            for (a, b), count in joined.items()
        ]
        edges = [key for key in clades if key < self._all - key]
        total = sum(seen[key] for key in edges)
        splits += [(whole, number[k], number[self._all - k], seen[k] / total) for k in edges]
        return Splits.of(splits, [*(key & _SIZE for key in clades), len(self._keys)])
