"""A first look into the files of plain trees: which leaves and which labels their trees have."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field

from coeval.errors import InputError
from coeval.reading import tools
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.plain.supports import LabelRange, labels_of
from coeval.reading.source import Source
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.reading import Aids
from coeval.settings import Settings

_ANY_NAME = SpeciesRule(pattern=re.compile("(.+)"))

LeafSet = int
"""The hash of the names of a tree's leaves. It holds within one process."""


@dataclass
class Content:
    """What one file holds."""

    leaves: list[LeafSet | None] = field(default_factory=list)
    """Each tree's leaves. None if it cannot be read, or is no tree of Newick or XML in a list."""
    has_supports: set[int] = field(default_factory=set)
    """The trees with numbers on inner nodes, from 0."""
    labels: dict[str, LabelRange] = field(default_factory=dict)
    """The range of the inner labels, by notation."""
    title: str = ""
    """The title of the first tree."""
    is_sample: bool = False
    """Whether its format says that it is a sample."""
    has_events: bool = False
    is_partial: bool = False
    """Whether only a few trees were parsed, and the others taken to have the same leaves."""


class Contents:
    """Looks into files, and remembers the names of the leaves in them."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._folders = settings, dict[object, object]()
        self._names: dict[LeafSet, tuple[int, ...]] = {}
        """The hashes of the names in each set of leaves."""

    def of(self, source: Source, step: int = 0) -> Content:
        """Parses every ``step``-th tree. Without a step, five that agree stand for the file."""
        pieces = [x for x in cut(source, self._settings) if isinstance(x, LocatedPiece)]
        if not pieces:
            return Content()
        layout, count = pieces[0].layout, len(pieces)
        content = Content([None] * count, title=pieces[0].piece.title, is_sample=layout.sampled)
        if not layout.may_be_bare and not layout.sampled and count > 1:
            return content  # orthology calls, which are slow to read, and each gene's only family
        probes = [] if step else sorted({0, 1, count // 2, count - 2, count - 1} & {*range(count)})
        for i in probes:
            self._parse(pieces[i], i, content)
        if len(found := {content.leaves[i] for i in probes} - {None}) == 1 and count > len(probes):
            content.leaves, content.is_partial = [*found] * count, True
            return content
        for i in sorted({*range(0, count, step or 1)}.difference(probes)):
            self._parse(pieces[i], i, content)
        return content

    def _parse(self, located: LocatedPiece, i: int, content: Content) -> None:
        source = located.source
        path = self._settings.path(source.path)
        aids = Aids(path, _ANY_NAME, True, source.tool, self._folders, ignores_events=True)
        with suppress(InputError):
            _, tree = tools.read_bare(located.layout, located.piece, aids, self._settings.format)
            names = tuple(sorted(map(hash, tree.genes)))
            self._names[key := hash(names)] = names
            content.leaves[i] = key
            content.has_events |= tree.had_events
            if tree.written and (labels := labels_of(tree.written)):
                content.labels.setdefault(labels.notation, LabelRange()).update(
                    LabelRange.of(labels)
                )
                if not labels.look_numbered:
                    content.has_supports.add(i)

    def are_genes(self, leaf_sets: Collection[LeafSet], species: Collection[str]) -> bool:
        """Whether there are several sets, no name is there twice, and none is a known species."""
        seen = set(map(hash, species))
        for names in map(self._names.__getitem__, leaf_sets):
            size = len(seen)
            seen.update(names)
            if len(seen) < size + len(names):
                return False
        return len(leaf_sets) > 1
