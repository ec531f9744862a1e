"""Reads plain gene trees for the API, from files or from ete3 trees."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ete3 import Tree

from coeval.analysis.species_tree.settle import RunTree, SeenTrees, settle
from coeval.api.arguments import each_tree, require_tree
from coeval.api.files import PathOrTree
from coeval.errors import InputError
from coeval.io import newick_writer
from coeval.io.ete_trees import nodes_of
from coeval.model.plain import PlainFamily
from coeval.phrases import listing
from coeval.pipeline.plan import SpeciesTask
from coeval.pipeline.species_task import species_task
from coeval.reading.discover import discover
from coeval.reading.plain.families import read_plain
from coeval.settings import Settings, load_settings

PathOrTrees = str | PathLike[str] | Iterable[PathOrTree]


@dataclass(frozen=True)
class PlainInput:
    """Plain families in memory, with what must be done about their species tree."""

    settings: Settings
    families: list[PlainFamily]
    task: SpeciesTask
    stored: RunTree


def read_plain_input(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None, keys: Mapping[str, Any]
) -> PlainInput:
    """Reads paths or ete3 trees. The latter pass through files, and so meet the same rules."""
    with TemporaryDirectory() as folder:
        inputs, sample_in = _as_files(gene_trees, Path(folder))
        config = {**keys, "reconcile": True, "input": inputs}
        if isinstance(species_tree, Tree):
            config["species_tree"] = path = Path(folder, "species_tree.nwk")
            path.write_text(_line(species_tree), encoding="utf-8")
        elif species_tree is not None:
            require_tree("species_tree", species_tree)
            config["species_tree"] = species_tree
        try:
            settings, families = load_settings(config), []
            task = species_task(settings, sources := discover(settings)[0], None)
            for family in read_plain(task.for_reading(settings), sources):
                if isinstance(family, PlainFamily):
                    if family.shape is None:
                        raise InputError(family.note)
                    name = sample_in.get(family.source, family.naming.name)
                    families.append(replace(family, naming=replace(family.naming, name=name)))
        except InputError as error:
            message = str(error)
            for file, name in sample_in.items():
                message = message.replace(file, f"the sample '{name}'")
            raise InputError(message.replace(os.path.join(folder, ""), "")) from None
    if not families:
        raise InputError(f"no gene tree found in {listing(inputs)}; check the path")
    return PlainInput(settings, families, task, settle(SeenTrees(families)))


def _as_files(gene_trees: PathOrTrees, folder: Path) -> tuple[list[str], dict[str, str]]:
    """The paths to read, and the name of the family in each file that was written for a sample."""
    paths, lines = [], defaultdict(list)
    for tree in each_tree("gene_trees", gene_trees):
        if isinstance(tree, str | PathLike):
            paths.append(os.fspath(tree))
        else:
            lines[str(getattr(tree, "sample_of", "") or "")].append(_line(tree))
    sample_in = {}
    for number, (name, trees) in enumerate(lines.items()):
        path = folder / (f"{number:07}.boottrees" if name else "family.nwk")
        path.write_text("".join(trees), encoding="utf-8")
        paths.append(str(path))
        if name:
            sample_in[str(path)] = name
    if not paths:
        raise InputError("no gene tree was given; give a path, or ete3 trees")
    return paths, sample_in


def _line(root: Tree) -> str:
    """An ete3 tree as Newick. Supports of 1 throughout are ete3's default, and are left out."""
    nodes, parent = nodes_of(root)
    has_supports, labels = any(node.support != 1 for node in nodes), []
    for node in nodes:
        name = f"{node.support}" if has_supports and node.children else str(node.name)
        name = "*LOST" if getattr(node, "event", "") == "loss" else name  # which is no gene
        label = f"{newick_writer.quote(name)}:{node.dist}"
        species = getattr(node, "S", None) or getattr(node, "species", None)
        labels.append(label + (f"[&&NHX:S={newick_writer.quote(str(species))}]" if species else ""))
    return newick_writer.write(parent, labels) + "\n"
