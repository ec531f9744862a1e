"""Reads plain gene trees for the API, from files or from ete3 trees."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any

from ete3 import Tree

from coeval.analysis.species_tree.findings import SpeciesTask
from coeval.api.arguments import each_tree, require_tree
from coeval.api.files import PathOrTree
from coeval.errors import InputError, blaming
from coeval.io import newick_writer
from coeval.io.ete_trees import nodes_of
from coeval.model.family import Naming
from coeval.model.plain import PlainFamily
from coeval.pipeline.species_task import species_task
from coeval.present.words.input_report import InputReport
from coeval.reading.discover import discover
from coeval.reading.gene_table import gene_tables
from coeval.reading.plain.census import take_census
from coeval.reading.plain.families import read_plain
from coeval.reading.source import Source
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.species_trees import build
from coeval.results.roster import Lister
from coeval.settings import Settings, load_settings

PathOrTrees = str | PathLike[str] | Iterable[PathOrTree]


@dataclass(frozen=True)
class PlainInput:
    """Plain families in memory, with what must be done about their species tree."""

    settings: Settings
    families: list[PlainFamily]
    task: SpeciesTask
    report: InputReport


def read_plain_input(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None, keys: Mapping[str, Any]
) -> PlainInput:
    """Reads paths and ete3 trees by the rules of the workflow, and gives its warnings."""
    if not (items := each_tree("gene_trees", gene_trees)):
        raise InputError("no gene tree was given; give a path, or ete3 trees")
    paths = [os.fspath(item) for item in items if not isinstance(item, Tree)]
    config, known = {**keys, "reconcile": True, "input": paths or None}, None
    if isinstance(species_tree, Tree):
        known = _species_file(species_tree)
    elif species_tree is not None:
        require_tree("species_tree", species_tree)
        config["species_tree"] = species_tree
    settings = load_settings(config)
    sources = discover(settings)[0] if paths else []
    sources += take_census(_sources_of([x for x in items if isinstance(x, Tree)]), settings)[0]
    task, lister = species_task(settings, sources, None, known), Lister()
    families = [*lister.families(read_plain(task.for_reading(settings), sources, (), known))]
    for family in (family for family in families if not family.was_read):
        raise InputError(family.note)
    (report := InputReport([lister.listing()], settings, task.rule)).require_readable()
    report = report.with_gene_tables(gene_tables(settings, sources), families)
    for text in report.warnings():
        warnings.warn(text, stacklevel=3)
    return PlainInput(settings, families, task, report)


def _species_file(root: Tree) -> SpeciesFile:
    nodes, parent = nodes_of(root)
    with blaming("species_tree"):
        tree = build(parent, [str(node.name) for node in nodes], [str(node.dist) for node in nodes])
    return SpeciesFile(tree, tree.restrict(tree.species), marked_unrooted=False)


def _sources_of(trees: list[Tree]) -> list[Source]:
    """One for the trees of each ``sample_of``, and one for all that are no samples."""
    lines = defaultdict(list)
    for tree in trees:
        lines[str(getattr(tree, "sample_of", "") or "")].append(_line(tree))
    return [
        Source(
            f"the sample '{name}'" if name else "family.nwk",
            naming=Naming(name or "family", sampled=bool(name)),
            is_listed=True,
            text="".join(own),
        )
        for name, own in lines.items()
    ]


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
