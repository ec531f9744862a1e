"""Estimates a family's conditional clade probabilities from its sample of trees, after burn-in."""

import random
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby

from coeval.errors import InputError
from coeval.model.plain import SHORTEST_EDGE, Splits
from coeval.reading.cut import LocatedPiece
from coeval.reading.file_names import burn_in_of, plain_file_of
from coeval.reading.tools.tool import Worth
from coeval.reading.trees.bare import BareTree, SplitCounts

_LONG_EDGE = re.compile(
    r":(?!-|0\.00000|0(?:\.0*)?[,);])\d++(?:\.\d*+)?+(?:[eE]-?0*[0-4])?+(?=[,);])"
)
"""A length that is surely no shorter than ``SHORTEST_EDGE``."""
_DEFAULT_DROPPED = (
    "the first {:.0%} of each chain of trees were dropped as burn-in; set burn_in to change that"
)


class PlacedError(InputError):
    """A fault whose message begins with its file."""


def after_burn_in(
    sample: Sequence[LocatedPiece], burn_in: float | None, spare_bootstraps: bool
) -> tuple[list[LocatedPiece], str]:
    """The trees to keep, and a warning if any were dropped by default.

    Reconciliations and counts were made after any burn-in, and lose nothing.
    """
    kept, warning = [], ""
    for source, group in groupby(sample, lambda located: located.source):
        trees = list(group)
        known = plain_file_of(source.path, trees[0].piece.title)
        if broken := [located for located in trees if located.piece.problem]:
            return broken[:1], ""
        is_bootstraps = known and known.kind.worth == Worth.SAMPLE and not known.kind.burn_in
        keeps_all = source.tool or trees[0].layout.sampled or (is_bootstraps and spare_bootstraps)
        try:
            dropped = 0 if keeps_all else burn_in_of(known, len(trees), burn_in)
        except InputError as error:
            raise PlacedError(f"{source.path}: {error}") from None
        if dropped and known and burn_in is None:
            warning = _DEFAULT_DROPPED.format(known.kind.burn_in)
        kept += trees[dropped:]
    return kept, warning


def splits_of(
    sample: Sequence[LocatedPiece], first: BareTree, read: Callable[[LocatedPiece], BareTree]
) -> Splits:
    """Counts the subsplits of a sample. Its ``first`` tree gives the family's order of genes."""
    number = {gene: i for i, gene in enumerate(first.genes)}
    counter = SplitCounter(len(number))
    for located, times in _distinct(sample):
        tree = first if located is sample[0] else read(located)
        if len(tree.genes) != len(number) or number.keys() != set(tree.genes):
            raise PlacedError(f"{located.place()}: {_difference(tree, first, sample[0])}")
        parent, leaves, genes = tree.parent, tree.leaves, [number[gene] for gene in tree.genes]
        if (lengths := tree.lengths()) and min(lengths[1:]) < SHORTEST_EDGE:
            contracted = tree.unrooted(genes)
            leaves = [v for v, gene in enumerate(contracted.gene) if gene >= 0]
            parent, genes = contracted.parent, [contracted.gene[v] for v in leaves]
        counter.add(parent, leaves, genes, times)
    return counter.splits(len(sample))


def _distinct(sample: Sequence[LocatedPiece]) -> list[tuple[LocatedPiece, int]]:
    """Trees that differ only in lengths that contract no edge are read once."""
    found: dict[tuple[str, str], LocatedPiece] = {}
    times: Counter[tuple[str, str]] = Counter()
    for located in sample:
        text = located.piece.text
        if located.layout.may_be_bare and "'" not in text and '"' not in text:
            text = _LONG_EDGE.sub("", text)
        found.setdefault(key := (text, located.piece.context), located)
        times[key] += 1
    return [(located, times[key]) for key, located in found.items()]


def _difference(tree: BareTree, first: BareTree, first_piece: LocatedPiece) -> str:
    remedy = "if each tree is a family of its own, set file_holds: families"
    gene, times = Counter(tree.genes).most_common(1)[0]
    if times > 1:
        return (
            f"the gene '{gene}' is in this tree {times} times, so the trees of the sample cannot "
            f"be matched; give each gene a name of its own, or {remedy}"
        )
    extra, lacking = set(tree.genes) - set(first.genes), set(first.genes) - set(tree.genes)
    verb, other = ("has", "lacks") if extra else ("lacks", "has")
    return (
        f"this tree {verb} the gene '{min(extra or lacking)}', which the first of its sample "
        f"({first_piece.place()}) {other}; the trees of a sample must all have the same "
        f"genes, so remove it, or {remedy}"
    )


# Subsplit counts, and the conditional clade probabilities that they give.

_SIZE_BITS = 20
_SIZE = 2**_SIZE_BITS - 1


class SplitCounter:
    """Counts subsplits. A clade is the sum of its genes' random keys, whose low bits count them."""

    def __init__(self, genes: int) -> None:
        self._random = random.Random(genes)
        self._keys = [self._random.getrandbits(100) << _SIZE_BITS | 1 for _ in range(genes)]
        self._all = sum(self._keys)
        self._forks: Counter[tuple[int, ...]] = Counter()
        """The three clades around an inner node, with the number of trees that have it."""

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
        return self._probabilities(joined, trees)

    def splits_of(self, counted: SplitCounts) -> Splits:
        """The conditional clade probabilities from counts that another program made."""
        key = {u: sum(map(self._keys.__getitem__, genes)) for u, genes in counted.clades.items()}
        joined: dict[tuple[int, int], float] = defaultdict(float)
        for (v, w), count in counted.splits.items():
            joined[min(key[v], key[w]), max(key[v], key[w])] += count
        return self._probabilities(joined, counted.trees)

    def _probabilities(self, joined: Mapping[tuple[int, int], float], trees: int) -> Splits:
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
