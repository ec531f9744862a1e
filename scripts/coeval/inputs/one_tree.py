"""Finds, before any job, the one binary species tree that dating and repair need."""

from collections.abc import Sequence
from itertools import islice

from coeval.errors import InputError
from coeval.inputs.convert import Converter
from coeval.inputs.cut import Cutting, cut
from coeval.inputs.discover import Source
from coeval.model.species_tree import SpeciesTree
from coeval.settings import Settings

_PROBES = 20
"""How many files are looked into. Reading all would be the work of the jobs."""


def require_binary_tree(settings: Settings, sources: Sequence[Source]) -> None:
    key, converter = "repair" if settings.repair else "dating", Converter(settings)
    tree = converter.given_tree or _stored_tree(key, converter, settings, sources)
    require_binary(tree, key)


def require_binary(tree: SpeciesTree, key: str) -> None:
    for x, below in enumerate(tree.children):
        if len(below) not in (0, 2):
            species = " and ".join(f"'{tree.species_below(y)[0]}'" for y in (below[0], below[-1]))
            remedy = "set outgroup if the tree is unrooted, or " * (x == 0)
            raise InputError(
                f"{key} needs a binary species tree, but the vertex above {species} has "
                f"{len(below)} children; {remedy}resolve it and set species_tree"
            )
    if len(tree) < 3:
        raise InputError(f"{key} needs a species tree of two species or more; set species_tree")


def _stored_tree(
    key: str, converter: Converter, settings: Settings, sources: Sequence[Source]
) -> SpeciesTree:
    step = max(1, len(sources) // _PROBES)
    families = (
        converter.read(item)
        for start in range(step)
        for source in sources[start::step]
        for item in islice(cut(source, settings), 3)
        if isinstance(item, Cutting)
    )
    probed = list(islice((family for family in families if family.tree), 3 * _PROBES))
    trees = [(family.source, family.species_tree) for family in probed if family.species_tree]
    if not trees:
        problems = (family.given_problem for family in probed if family.given_problem)
        why = next(problems, "the input stores none" if probed else "no gene tree could be read")
        raise InputError(f"{key} needs a binary species tree, but {why}; set species_tree")
    for source, other in trees:
        if other.same_branches(trees[0][1]) is None:
            raise InputError(
                f"{key} needs one species tree, but {trees[0][0]} and {source} carry different "
                "ones; set species_tree"
            )
    return trees[0][1]
