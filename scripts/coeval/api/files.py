"""Files as ete3 trees, so that a path works wherever the API takes a tree."""

from collections.abc import Iterator, Mapping
from itertools import islice
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

from ete3 import Tree

from coeval.api import ete
from coeval.api.arguments import honoured, require_path, require_tree
from coeval.errors import InputError, blaming
from coeval.io.ete_trees import from_species_tree
from coeval.model.family import FamilyTree
from coeval.reading.families import read_inputs
from coeval.reading.given_file import read_species_file
from coeval.settings import READING, load_settings

PathOrTree: TypeAlias = str | PathLike[str] | Tree


def read(path: str | PathLike[str], **settings: Any) -> Iterator[Tree]:
    """Read reconciled gene trees, in any format of docs/inputs.md.

    >>> (genes,) = coeval.read("config/example/family06.nhx")
    >>> genes.event, (genes & "sp1_g1").S
    ('speciation', 'sp1')

    :param path: A file, a folder or a glob.
    :param settings: The config keys for reading, which config/README.md explains: ``format``,
        ``species_tree`` (a path), ``outgroup``, ``species_synonyms``, ``species_map``,
        ``species_pattern``, ``species_overlap``, ``family_pattern``, ``dates``, ``date_tolerance``
        and ``relative_to``. Any other config key is ignored with a warning.
    :return: A lazy iterator of ete3 trees. Leaves have their species as ``S``, other nodes and
        losses have ``event``, and the lower end of a transfer edge has ``transferred``. If the file
        maps events to branches, nodes have ``place``, some have ``arrival`` (the recipient branch),
        and the root has the species tree as ``placed_on``. The roots of one family's samples share
        ``sample_of``.
    :raises InputError: If a keyword is no config key. During iteration, if a value is invalid, a
        tree cannot be read, or the trees have no events.
    """
    require_path("path", path)
    return _trees(path, honoured("read", settings, READING))


def _trees(path: str | PathLike[str], settings: Mapping[str, Any]) -> Iterator[Tree]:
    eventless, found = "", False
    for family in read_inputs(load_settings({**settings, "input": fspath(path)})):
        if isinstance(family, FamilyTree):
            if family.tree is None:
                raise InputError(family.note)
            found = True
            yield ete.from_family(family)
        elif family.eventless_in is not None:
            eventless = eventless or f"{family.source}: {family.reason}"
    if eventless and not found:
        raise InputError(eventless)


def as_gene_tree(gene_tree: PathOrTree, species_tree: PathOrTree | None, **settings: Any) -> Tree:
    """The tree, or a file's only tree. A species tree's file helps to map genes to species."""
    require_tree("gene_tree", gene_tree)
    if not isinstance(gene_tree, str | PathLike):
        return gene_tree
    if isinstance(species_tree, str | PathLike):
        settings["species_tree"] = species_tree
    found = list(islice(_trees(gene_tree, settings), 2))
    if len(found) != 1:
        amount = "several gene trees; go through them with coeval.read"
        raise InputError(f"{gene_tree} holds {amount if found else 'no gene tree; check the path'}")
    return found[0]


def as_species_tree(species_tree: PathOrTree | None, with_lengths: bool = False) -> Tree | None:
    if species_tree is not None or with_lengths:
        require_tree("species_tree", species_tree)
    if not isinstance(species_tree, str | PathLike):
        return species_tree
    with blaming(f"species_tree {species_tree}"):
        tree = read_species_file(Path(species_tree).expanduser()).living
        if with_lengths and tree.time is None:
            raise InputError(
                "it has no branch lengths; give a dated tree, or a run's dating/species_tree.nwk"
            )
    return from_species_tree(tree)
