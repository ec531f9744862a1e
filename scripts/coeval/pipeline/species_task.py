"""Decides from a few families, before any job, whether to infer or root the species tree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.analysis.species_tree.run_tree import SeenTrees, choose_run_tree, require_binary
from coeval.model.family import SpeciesSource
from coeval.model.plain import PlainFamily
from coeval.model.rooting import rooted_above
from coeval.reading.completeness import read_completeness
from coeval.reading.cut import LocatedPiece, cut
from coeval.reading.given_file import read_candidates, read_given_file
from coeval.reading.plain.families import PlainConverter
from coeval.reading.plain.species_rule import species_rule
from coeval.reading.preparation import synonyms_of
from coeval.reading.source import Source
from coeval.reading.tools.species_files import SpeciesFile
from coeval.settings import Settings

_PROBES, _PROBED_GENES = 200, 20_000


def species_task(
    settings: Settings,
    sources: Sequence[Source],
    maps: list[str] | None,
    known: SpeciesFile | None = None,
) -> SpeciesTask:
    """Decides whether to infer or root the tree, and refuses now what a job would refuse later."""
    glance = replace(settings, reconcile=True, burn_in=0 if settings.burn_in else None)
    converter = PlainConverter(glance, maps, known or read_given_file(settings))
    tree, families = converter.given_tree, []
    if tree is None:
        families = list(_probed(converter, sources, glance))
        tree = choose_run_tree(SeenTrees(families)).given
    if tree is None:
        if bare := [
            family.genes for family in families if SpeciesSource.LEAF in family.species_from
        ]:
            rule = species_rule(bare)
            return SpeciesTask(True, True, rule.pattern, rule.words)
        return SpeciesTask(True, True)
    seeks_root = settings.seeks_root and bool(converter.given.unrooted(tree))
    key = "reconcile" if settings.reconcile else "candidates"
    require_binary(rooted_above(tree, 1) if seeks_root else tree, key)
    read_candidates(settings, synonyms_of(settings), tree.species)
    read_completeness(settings, tree.species)
    return SpeciesTask(seeks_root=seeks_root)


def _probed(
    converter: PlainConverter, sources: Sequence[Source], settings: Settings
) -> Iterator[PlainFamily]:
    """Readable families, from files all over the input."""
    step, each = max(1, len(sources) // _PROBES), -(-_PROBES // len(sources))
    found = genes = 0
    for source in (source for start in range(step) for source in sources[start::step]):
        for family in converter.read_all(_first_trees(source, settings, each)):
            if isinstance(family, PlainFamily) and family.shape is not None:
                yield family
                found, genes = found + 1, genes + len(family.genes)
                if found >= _PROBES or (found >= 20 and genes > _PROBED_GENES):
                    return


def _first_trees(source: Source, settings: Settings, families: int) -> Iterator[LocatedPiece]:
    """The first tree of each of a file's first families, which is enough to see their genes."""
    seen = {0}
    for located in cut(source, settings):
        if isinstance(located, LocatedPiece):
            number = 1 if source.naming.sampled else source.family_of(located.position)
            if number not in seen:
                seen.add(number)
                yield located
            if source.naming.sampled or len(seen) > families:
                return
