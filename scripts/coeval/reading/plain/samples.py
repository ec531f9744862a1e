"""Makes one family's splits from the trees of its sample, less their burn-in."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby

from coeval.errors import InputError
from coeval.model.plain import Splits
from coeval.reading.cut import Cutting
from coeval.reading.file_names import burn_in_of, plain_file_of
from coeval.reading.plain.split_counter import SplitCounter
from coeval.reading.tools.tool import Worth
from coeval.reading.trees.bare import BareTree

_LENGTH = re.compile(r":[-+]?\d++(?:\.\d*+)?+(?:[eE][-+]?\d++)?+(?=[,);])")
_DEFAULT_DROPPED = (
    "the first {:.0%} of each chain of trees were dropped as burn-in; set burn_in to change that"
)


class PlacedError(InputError):
    """A fault whose message begins with its file."""


def after_burn_in(
    sample: Sequence[Cutting], burn_in: float | None, spare_bootstraps: bool
) -> tuple[list[Cutting], str]:
    """The trees to keep, and a warning if any were dropped unasked.

    Reconciliations and counts were made after any burn-in, and lose nothing.
    """
    kept, warning = [], ""
    for source, group in groupby(sample, lambda cutting: cutting.source):
        trees, known = list(group), plain_file_of(source.path)
        if broken := [cutting for cutting in trees if cutting.piece.problem]:
            return broken[:1], ""
        is_bootstraps = known and known.kind.worth == Worth.SAMPLE and not known.kind.burn_in
        keeps_all = source.tool or trees[0].layout.sampled or (is_bootstraps and spare_bootstraps)
        try:
            dropped = 0 if keeps_all else burn_in_of(source.path, len(trees), burn_in)
        except InputError as error:
            raise PlacedError(f"{source.path}: {error}") from None
        if dropped and known and burn_in is None:
            warning = _DEFAULT_DROPPED.format(known.kind.burn_in)
        kept += trees[dropped:]
    return kept, warning


def splits_of(
    sample: Sequence[Cutting], first: BareTree, read: Callable[[Cutting], BareTree]
) -> Splits:
    """Counts the splits of a sample. Its ``first`` tree gives the family's order of genes."""
    number = {gene: i for i, gene in enumerate(first.genes)}
    counter = SplitCounter(len(number))
    for cutting, times in _distinct(sample):
        tree = first if cutting is sample[0] else read(cutting)
        if len(tree.genes) != len(number) or number.keys() != set(tree.genes):
            raise PlacedError(f"{cutting.place()}: {_difference(tree, first, sample[0])}")
        counter.add(tree.parent, tree.leaves, [number[gene] for gene in tree.genes], times)
    return counter.splits(len(sample))


def _distinct(sample: Sequence[Cutting]) -> list[tuple[Cutting, int]]:
    """Trees that differ only in their lengths are read once."""
    found: dict[tuple[str, str], Cutting] = {}
    times: Counter[tuple[str, str]] = Counter()
    for cutting in sample:
        text = cutting.piece.text
        if cutting.layout.may_be_bare and "'" not in text and '"' not in text:
            text = _LENGTH.sub("", text)
        found.setdefault(key := (text, cutting.piece.context), cutting)
        times[key] += 1
    return [(cutting, times[key]) for key, cutting in found.items()]


def _difference(tree: BareTree, first: BareTree, first_cutting: Cutting) -> str:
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
        f"({first_cutting.place()}) {other}; the trees of a sample must all have the same "
        f"genes, so remove it, or {remedy}"
    )
