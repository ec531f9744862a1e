"""Which families each file of plain trees holds, by its name and by its content."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from coeval.model.family import Naming
from coeval.reading.file_names import KnownFile, inner_family, plain_file_of
from coeval.reading.plain.contents import Content, Contents, LeafSet
from coeval.reading.source import Source
from coeval.reading.tools.tool import Worth
from coeval.settings import Settings

_SAME_GENES = (
    "all the trees of one file have the same genes, and each was read as a family; "
    "if they are a sample of one family, set file_holds: sample"
)
_LEAST_IN_A_SIDE_SAMPLE = 20
"""Fewer trees in an unknown file that is named after a program's run are intermediate trees."""


def plain_naming(path: str, usual: Naming, tool: str, settings: Settings) -> Naming:
    """The family of a file by its name. ``usual`` and ``tool`` hold for a reconciliation."""
    if not settings.reconcile:
        known = plain_file_of(path) if settings.species_overlap and not tool else None
        return Naming(known.family, sampled=True) if known and known.kind.overlap else usual
    holds = settings.file_holds
    if tool or (known := plain_file_of(path)) is None:
        name = inner_family(usual.name) if tool else usual.name
        return replace(usual, name=name, sampled=usual.sampled or holds == "sample")
    kind = known.kind
    is_sample = kind.worth == Worth.SAMPLE if holds == "auto" else holds == "sample"
    if is_sample and kind.unit:
        unit = os.path.join(os.path.dirname(path), kind.unit.format(known.family))
        return Naming(known.family, unit, sampled=True)
    return Naming(known.family, sampled=is_sample or kind.worth == Worth.COUNTS)


@dataclass(eq=False)
class TreeFile:
    """A file of trees, or all those that a tool's naming makes one sample."""

    sources: list[Source]
    content: Content
    known: KnownFile | None
    is_sample: bool
    """Whether its name, its format or the user says that it is a sample."""
    families: list[int] = field(default_factory=list)
    """The family of each tree, from 1, or 0 for a tree to skip."""
    is_beside: "TreeFile | None" = None
    """For an unknown file: the file of the program's run that it is named after."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, sources: list[Source], contents: Contents, settings: Settings) -> "TreeFile":
        content, first = contents.of(sources[0]), sources[0]
        known = None if first.tool else plain_file_of(first.path, content.title)
        is_chain = bool(known and known.kind.by_title and known.kind.worth == Worth.SAMPLE)
        is_sample = first.naming.sampled or content.is_sample
        return cls(
            sources, content, known, is_sample or (is_chain and settings.file_holds == "auto")
        )

    @property
    def source(self) -> Source:
        return self.sources[0]

    @property
    def work_folder(self) -> str:
        return self.known.work_folder if self.known else os.path.dirname(self.source.path)

    @property
    def names_its_families(self) -> bool:
        """Whether a families file or a reconciliation tool has said what its families are."""
        return self.source.is_listed or bool(self.source.tool) or self.content.has_events

    @property
    def worth(self) -> Worth:
        if self.source.tool:
            return Worth.RECONCILED
        return self.known.kind.worth if self.known else Worth.UNKNOWN

    def split_into_loci(self, contents: Contents, settings: Settings) -> None:
        """Tells the loci apart, if it has their samples one after the other."""
        if not (self.is_sample and self.known and self.known.kind.loci):
            return
        path = os.path.join(self.work_folder, self.known.kind.loci.format(self.known.family))
        if not settings.path(path).is_file() or len(loci := contents.of(Source(path)).leaves) < 2:
            return
        trees, loci = len(self.content.leaves), contents.of(Source(path), step=1).leaves
        each, rest = divmod(trees, len(loci))
        self.families = [0] * trees
        if rest or not each:
            self.warnings.append(
                f"the {trees:,} trees of {self.source.path} cannot be shared equally among the "
                f"{len(loci):,} loci of {path}, so they were not used; check that both files are "
                "from one finished run"
            )
            return
        firsts = contents.of(self.source, step=each).leaves[::each]
        self.content.leaves = [first for first in firsts for _ in range(each)]
        fits = [k if firsts[k - 1] == leaves else 0 for k, leaves in enumerate(loci, 1)]
        self.families = [k for k in fits for _ in range(each)]
        if 0 in fits:
            self.warnings.append(
                f"in {self.source.path}, the bootstrap trees of {fits.count(0):,} of {len(loci):,} "
                f"loci have other leaves than their tree in {path}, so they were not used; check "
                "that both files are from one run"
            )

    def leaf_sets(self) -> set[LeafSet]:
        return {leaves for leaves in self.content.leaves if leaves is not None}

    def group(self, leaves_are_genes: bool, settings: Settings) -> None:
        """Gives each tree its family, unless that is done."""
        leaves, is_free = self.content.leaves, settings.file_holds == "auto"
        if self.families:
            return
        is_settled = self.names_its_families or len(self.sources) > 1
        if leaves_are_genes and is_free and not is_settled and self.leaf_sets():
            self.families = _by_leaves(leaves)
        elif self.is_sample:
            self.families = [1] * len(leaves)
        else:
            self.families = [*range(1, len(leaves) + 1)]
            if is_free and len(self.leaf_sets()) == 1 < len(leaves) - leaves.count(None):
                self.warnings.append(_SAME_GENES)

    def holdings(self) -> Iterator["Holding"]:
        trees = Counter(self.families)
        for first, number in enumerate(self.families):
            if number and (count := trees.pop(number, 0)):
                yield Holding(self, number, first, count)


def _by_leaves(leaves: list[LeafSet | None]) -> list[int]:
    """A family for each set of leaves. A damaged tree belongs to the sample that it lies in."""
    trees, last = Counter(leaves), next(filter(None, leaves))
    number: dict[object, int] = {}
    families = []
    for position, own in enumerate(leaves):
        last = last if own is None else own
        key = last if own is not None or trees[last] > 1 else ("damaged", position)
        families.append(number.setdefault(key, len(number) + 1))
    return families


@dataclass(eq=False)
class Holding:
    """The trees that one file has of one family."""

    file: TreeFile
    number: int
    """The family's number in the file."""
    first: int
    """The position of its first tree, from 0."""
    trees: int

    @property
    def leaves(self) -> LeafSet | None:
        return self.file.content.leaves[self.first]

    @property
    def is_sample(self) -> bool:
        file = self.file
        is_named_so = file.is_sample and file.worth <= Worth.COUNTS
        return is_named_so or (self.trees > 1 and file.worth != Worth.RECONCILED)

    @property
    def rank(self) -> tuple[bool, int, Worth, int]:
        """The lowest is read: a sample, else a tree with supports, else a bare tree."""
        file = self.file
        is_side = file.is_beside and not file.is_sample and self.trees < _LEAST_IN_A_SIDE_SAMPLE
        if is_side or (self.leaves is None and file.worth >= Worth.UNKNOWN):
            kind = 3  # a program's damaged sample gets its error, but an alignment must not win
        elif self.is_sample:
            kind = 0
        else:
            kind = (
                1 if self.first in file.content.has_supports or file.worth <= Worth.SUPPORTED else 2
            )
        return not file.source.is_listed, kind, file.worth, file.known.rank if file.known else 0
