"""Makes one family's splits from the trees of its sample, less their burn-in."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby

from coeval.errors import InputError
from coeval.model.plain import SHORTEST_EDGE, Splits
from coeval.reading.cut import LocatedPiece
from coeval.reading.file_names import burn_in_of, plain_file_of
from coeval.reading.plain.split_counter import SplitCounter
from coeval.reading.tools.tool import Worth
from coeval.reading.trees.bare import BareTree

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
    """The trees to keep, and a warning if any were dropped unasked.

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
    """Counts the splits of a sample. Its ``first`` tree gives the family's order of genes."""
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
