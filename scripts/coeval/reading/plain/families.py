"""Reads each tree or sample into a plain family. A fault becomes its note, and the others go on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby

from coeval.errors import InputError
from coeval.model.family import Naming, PassedOver
from coeval.model.gene_tree import GENE, SPECIATION, GeneTree
from coeval.model.plain import PlainFamily, Splits, Unrooted
from coeval.reading import tools
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.discover import discover
from coeval.reading.plain.samples import PlacedError, after_burn_in, splits_of
from coeval.reading.plain.split_counter import SplitCounter
from coeval.reading.plain.supports import supports_of
from coeval.reading.preparation import Preparation
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.reading import Reading
from coeval.settings import Settings

_SAME_GENES = (
    "all the trees of one file have the same genes, and each was read as a family; "
    "if they are a sample of one family, set file_holds: sample"
)
OWN_SPECIES = (
    "each leaf's name was taken as its species; "
    "if the leaves are genes, give a species_map, species_pattern or species_tree"
)


def read_plain(settings: Settings) -> Iterator[PlainFamily | PassedOver]:
    sources, passed = discover(settings)
    converter, units = PlainConverter(settings), defaultdict(list)
    yield from passed
    for source in sources:
        units[source.naming.unit or source.path].append(source)
    for unit in units.values():
        yield from converter.read_all(item for source in unit for item in cut(source, settings))


class PlainConverter:
    """Makes a plain family of each tree or sample. A fault in the tree or map stops the run."""

    def __init__(
        self, settings: Settings, maps: list[str] | None = None, known: SpeciesFile | None = None
    ) -> None:
        self._settings = settings
        self._shared = Preparation(settings, maps, plain=True, known=known)
        self.given = self._shared.given
        self.given_tree = self.given.tree

    def read_all(
        self, pieces: Iterable[LocatedPiece | PassedOver]
    ) -> Iterator[PlainFamily | PassedOver]:
        """The families, in the order of their first files. A sample must come in one call."""
        units: dict[str, list[LocatedPiece]] = {}
        waiting: list[PlainFamily | PassedOver | list[LocatedPiece]] = []
        for _, group in groupby(pieces, lambda item: item.source):
            found: Iterable[PlainFamily | PassedOver]
            items = list(group)
            trees = [item for item in items if isinstance(item, LocatedPiece)]
            found = [item for item in items if isinstance(item, PassedOver)]
            if trees and (trees[0].source.naming.sampled or trees[0].layout.sampled):
                if not (unit := trees[0].source.naming.unit):
                    found = [*found, self._sample(trees)]
                elif unit in units:
                    units[unit] += trees
                else:
                    waiting.append(units.setdefault(unit, trees))
            else:
                found = chain(found, self._list(trees))
            if waiting:  # a later file may yet add to a sample
                waiting += found
            else:
                yield from found
        for item in waiting:
            yield self._sample(item) if isinstance(item, list) else item

    def _list(self, trees: list[LocatedPiece]) -> Iterator[PlainFamily]:
        """A family for each tree, with a warning if all have the same genes, as in a sample.

        To know that, it holds them back until two differ.
        """
        families = (self._family([tree], self._shared.naming(tree)) for tree in trees)
        held, genes = [], []
        for family in families:
            held.append(family)
            genes += [sorted(family.genes)] * bool(family.genes)
            if genes[:1] != genes[-1:]:
                break
        else:
            if len(genes) > 1 and self._settings.file_holds == "auto":
                held = [replace(f, warnings=(*f.warnings, _SAME_GENES)) for f in held]
        yield from chain(held, families)

    def _sample(self, trees: list[LocatedPiece]) -> PlainFamily:
        return self._family(trees, replace(trees[0].source.naming, sampled=True))

    def _family(self, trees: list[LocatedPiece], naming: Naming) -> PlainFamily:
        head, warning = trees[0], ""
        family = PlainFamily(head.source.path, 1 if naming.sampled else head.position, naming)
        self._shared.start(naming.name)
        try:
            if naming.sampled:
                trees, warning = after_burn_in(trees, self._settings.burn_in, self.given.is_sampled)
            format_name, first = self._bare(trees[0])
            family = self._with_species(replace(family, format=format_name), first, trees[0])
            shape = self._shape(trees, first)
        except PlacedError as error:
            return replace(family, note=str(error))
        size = first.counted.trees if first.counted else len(trees)
        return replace(
            family,
            naming=replace(naming, sampled=isinstance(shape, Splits)),
            shape=shape,
            trees=size,
            warnings=(*family.warnings, warning) if warning else family.warnings,
        )

    def _bare(self, located: LocatedPiece) -> tuple[str, BareTree]:
        aids = self._shared.aids(located.source)
        try:
            return tools.read_bare(located.layout, located.piece, aids, self._settings.format)
        except InputError as error:
            raise PlacedError(f"{located.place(error)}: {error}") from None

    def _shape(self, trees: list[LocatedPiece], first: BareTree) -> Unrooted | Splits:
        if len(trees) > 1:
            return splits_of(trees, first, lambda located: self._bare(located)[1])
        if first.counted:
            return SplitCounter(len(first.genes)).splits_of(first.counted)
        gene = [-1] * len(first.parent)
        for i, v in enumerate(first.leaves):
            gene[v] = i
        support = supports_of(first.written) if first.written else [None] * len(gene)
        return Unrooted.of(first.parent, gene, support)

    def _with_species(
        self, family: PlainFamily, tree: BareTree, located: LocatedPiece
    ) -> PlainFamily:
        rule = replace(self._shared.rule, by_name=tree.by_name)
        ruled = any(aid is not None for aid in (rule.table, rule.pattern, rule.given, tree.stored))
        try:
            species = [
                stated or (rule.find(gene, tree.stored) if ruled else gene)
                for gene, stated in zip(tree.genes, tree.species, strict=True)
            ]
        except InputError as error:
            raise PlacedError(f"{located.place()}: {error}") from None
        genes = [gene or name for gene, name in zip(tree.genes, species, strict=True)]
        placed = self._shared.given.place(
            Reading(_star(genes, species), tree.stored, "", tree.undated)
        )
        if placed.problem:
            raise PlacedError(f"{located.place()}: {placed.problem}")
        own = "" if ruled or all(tree.species) else OWN_SPECIES
        return replace(
            family,
            genes=tuple(genes),
            species=tuple(placed.genes.species_names[s] for s in placed.genes.species[1:]),
            note="; ".join(filter(None, (tree.note, placed.note))),
            warnings=(*placed.warnings, *filter(None, (tree.warning, own))),
            mapped=self._shared.mapped,
            species_tree=placed.tree,
            named_tree=placed.named,
        )


def _star(genes: list[str], species: list[str]) -> GeneTree:
    """A gene tree with all the genes under one vertex, since only their species are matched."""
    size = len(genes)
    events, sent = [SPECIATION] + [GENE] * size, [False] * (size + 1)
    return GeneTree.build([-1] + [0] * size, events, sent, ["", *genes], ["", *species])
