"""Reads each tree or sample into a plain family. An error in one becomes its note."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, groupby

from coeval.errors import InputError
from coeval.model.family import Naming, PassedOver, SpeciesSource
from coeval.model.gene_tree import GENE, SPECIATION, GeneTree
from coeval.model.plain import PlainFamily, Splits, Unrooted
from coeval.reading import tools
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.discover import discover
from coeval.reading.plain.samples import PlacedError, SplitCounter, after_burn_in, splits_of
from coeval.reading.plain.supports import supports_of
from coeval.reading.preparation import Preparation
from coeval.reading.source import Source
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.reading import Reading
from coeval.settings import Settings


def read_plain(
    settings: Settings,
    sources: Iterable[Source] | None = None,
    passed: Iterable[PassedOver] = (),
    known: SpeciesFile | None = None,
) -> Iterator[PlainFamily | PassedOver]:
    """The families of the input. The other arguments spare finding its files and tree again."""
    if sources is None:
        sources, passed = discover(settings)
    converter, units = PlainConverter(settings, known=known), defaultdict(list)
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
            if not trees or not trees[0].source.naming.sampled:
                found = chain(found, self._list(trees))
            elif not (unit := trees[0].source.naming.unit):
                found = [*found, self._sample(trees)]
            elif unit in units:
                units[unit] += trees
            else:
                waiting.append(units.setdefault(unit, trees))
            if waiting:  # a later file may yet add to a sample
                waiting += found
            else:
                yield from found
        for item in waiting:
            yield self._sample(item) if isinstance(item, list) else item

    def _list(self, trees: list[LocatedPiece]) -> Iterator[PlainFamily]:
        """The families of a file that is not one sample. If several, each has its number."""

        def number_of(located: LocatedPiece) -> int:
            return located.source.family_of(located.position)

        for number, group in groupby(sorted(filter(number_of, trees), key=number_of), number_of):
            own = list(group)
            naming, source = self._shared.naming(own[0]), own[0].source
            if source.families and naming == source.naming:
                naming = Naming(f"{naming.name}:{number}", f"{source.path}:{number}")
            yield self._family(own, replace(naming, sampled=len(own) > 1), number)

    def _sample(self, trees: list[LocatedPiece]) -> PlainFamily:
        return self._family(trees, trees[0].source.naming, 1)

    def _family(self, trees: list[LocatedPiece], naming: Naming, number: int) -> PlainFamily:
        head, warning = trees[0], ""
        family = PlainFamily(head.source.path, number, naming, warnings=head.source.warnings)
        self._shared.start(naming.name, head.source)
        try:
            if naming.sampled:
                trees, warning = after_burn_in(trees, self._settings.burn_in, self.given.is_sampled)
            format_name, first = self._bare(trees[0])
            family = self._with_species(replace(family, format=format_name), first, trees[0])
            topologies, last_sampled = (
                self._topologies(trees, first),
                self._last_sampled(trees, first),
            )
        except PlacedError as error:
            return replace(family, note=str(error))
        size = first.counted.trees if first.counted else len(trees)
        return replace(
            family,
            naming=replace(naming, sampled=isinstance(topologies, Splits)),
            tree=topologies if isinstance(topologies, Unrooted) else None,
            sample=topologies if isinstance(topologies, Splits) else None,
            last_sampled=last_sampled,
            trees=size,
            files=len({located.source.path for located in trees}),
            warnings=(*family.warnings, warning) if warning else family.warnings,
        )

    def _bare(self, located: LocatedPiece) -> tuple[str, BareTree]:
        aids = self._shared.aids(located.source)
        try:
            return tools.read_bare(located.layout, located.piece, aids, self._settings.format)
        except InputError as error:
            raise PlacedError(f"{located.place(error)}: {error}") from None

    def _topologies(self, trees: list[LocatedPiece], first: BareTree) -> Unrooted | Splits:
        if len(trees) > 1:
            return splits_of(trees, first, lambda located: self._bare(located)[1])
        if first.counted:
            return SplitCounter(len(first.genes)).splits_of(first.counted)
        scales = dict(trees[0].source.support_scales)
        support = supports_of(first.written, scales) if first.written else []
        return first.unrooted(range(len(first.genes)), support)

    def _last_sampled(self, trees: list[LocatedPiece], first: BareTree) -> Unrooted | None:
        if len(trees) < 2 or not (last := self._bare(trees[-1])[1]).lengths():
            return None
        number = {gene: i for i, gene in enumerate(first.genes)}
        return last.unrooted([number[gene] for gene in last.genes])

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
        is_guessed = not ruled and not all(tree.species)
        return replace(
            family,
            genes=tuple(genes),
            species=tuple(placed.genes.species_names[s] for s in placed.genes.species[1:]),
            note="; ".join(filter(None, (tree.note, placed.note))),
            warnings=(*family.warnings, *placed.warnings, *filter(None, [tree.warning])),
            species_from=(SpeciesSource.LEAF,) if is_guessed else self._shared.species_from,
            species_tree=placed.tree,
            named_tree=placed.named,
        )


def _star(genes: list[str], species: list[str]) -> GeneTree:
    """A gene tree with all the genes under one node, since only their species are matched."""
    size = len(genes)
    events, sent = [SPECIATION] + [GENE] * size, [False] * (size + 1)
    return GeneTree.build([-1] + [0] * size, events, sent, ["", *genes], ["", *species])
