"""What must be done about the species tree, as a look at a few families shows before any job."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from coeval.analysis.species_tree.settle import SeenTrees, require_binary, settle
from coeval.model.plain import PlainFamily
from coeval.model.rooting import rooted_above
from coeval.pipeline.plan import SpeciesTask
from coeval.reading.completeness import read_completeness
from coeval.reading.cut import cut
from coeval.reading.discover import Source
from coeval.reading.given_file import read_candidates, read_given_file
from coeval.reading.plain.families import OWN_SPECIES, PlainConverter
from coeval.reading.plain.species_rule import species_rule
from coeval.reading.tools.species_files import SpeciesFile
from coeval.settings import Settings

_PROBES, _PROBED_GENES = 200, 20_000
_TREES_OF_A_SAMPLE = 2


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
        tree = settle(SeenTrees(families)).given
    if tree is None:
        if bare := [family.genes for family in families if OWN_SPECIES in family.warnings]:
            rule = species_rule(bare)
            return SpeciesTask(True, True, rule.pattern, rule.words)
        return SpeciesTask(True, True)
    seeks_root = settings.seeks_root and bool(converter.given.unrooted(tree))
    key = "reconcile" if settings.reconcile else "candidates"
    require_binary(rooted_above(tree, 1) if seeks_root else tree, key)
    read_candidates(settings, tree.species)
    read_completeness(settings, tree.species)
    return SpeciesTask(seeks_root=seeks_root)


def _probed(
    converter: PlainConverter, sources: Sequence[Source], settings: Settings
) -> Iterator[PlainFamily]:
    """Readable families, from files all over the input."""
    step, each = max(1, len(sources) // _PROBES), -(-_PROBES // len(sources))
    found = genes = 0
    for source in (source for start in range(step) for source in sources[start::step]):
        trees = islice(cut(source, settings), _TREES_OF_A_SAMPLE if source.naming.sampled else each)
        for family in converter.read_all(trees):
            if isinstance(family, PlainFamily) and family.shape is not None:
                yield family
                found, genes = found + 1, genes + len(family.genes)
                if found >= _PROBES or (found >= 20 and genes > _PROBED_GENES):
                    return
