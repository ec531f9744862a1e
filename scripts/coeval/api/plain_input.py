"""Reads plain gene trees for the API, from files or from ete3 trees."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ete3 import Tree

from coeval.analysis.species_tree.settle import RunTree, SeenTrees, settle
from coeval.api.files import PathOrTree
from coeval.errors import InputError
from coeval.io import newick_writer
from coeval.io.ete_trees import flatten
from coeval.model.plain import PlainFamily
from coeval.pipeline.plan import SpeciesTask
from coeval.pipeline.species_task import species_task
from coeval.reading.discover import discover
from coeval.reading.plain.families import read_plain
from coeval.settings import Settings, load_settings

PathOrTrees = str | PathLike[str] | Iterable[Tree]


@dataclass(frozen=True)
class PlainInput:
    settings: Settings
    families: list[PlainFamily]
    task: SpeciesTask
    stored: RunTree


def read_plain_input(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None, keys: Mapping[str, Any]
) -> PlainInput:
    """ete3 trees pass through files, so that they are read by the very same rules."""
    with TemporaryDirectory() as folder:

        def as_path(trees: PathOrTrees, name: str) -> str:
            if isinstance(trees, str | PathLike):
                return os.fspath(trees)
            roots = [trees] if isinstance(trees, Tree) else trees
            Path(folder, name).write_text("".join(map(_line, roots)), encoding="utf-8")
            return os.path.join(folder, name)

        config = {**keys, "reconcile": True, "input": as_path(gene_trees, "family.nwk")}
        if species_tree is not None:
            config["species_tree"] = as_path(species_tree, "species_tree.nwk")
        try:
            settings = load_settings(config)
            task = species_task(settings, discover(settings)[0], None)
            read = read_plain(task.for_reading(settings))
            families = [item for item in read if isinstance(item, PlainFamily)]
            for family in families:
                if family.shape is None:
                    raise InputError(family.note)
        except InputError as error:
            raise InputError(str(error).replace(os.path.join(folder, ""), "")) from None
    if not families:
        raise InputError(f"no gene tree found in {config['input']}; check the path")
    return PlainInput(settings, families, task, settle(SeenTrees(families)))


def _line(root: Tree) -> str:
    """ete3 gives a support of 1 to every node of a tree that has none."""
    nodes, parent = flatten(root)
    has_supports, labels = any(node.support != 1 for node in nodes), []
    for node in nodes:
        name = f"{node.support}" if has_supports and node.children else str(node.name)
        label = f"{newick_writer.quote(name)}:{node.dist}"
        species = getattr(node, "S", None) or getattr(node, "species", None)
        labels.append(label + (f"[&&NHX:S={newick_writer.quote(str(species))}]" if species else ""))
    return newick_writer.write(parent, labels) + "\n"
