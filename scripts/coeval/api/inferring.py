"""Reads plain gene trees from files or ete3 trees, and infers their species tree."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.species_tree.estimate import decide
from coeval.analysis.species_tree.findings import Estimate, SpeciesTask
from coeval.api.arguments import PLAIN_KEYS, each_tree, honoured, require_tree
from coeval.api.files import PathOrTree
from coeval.errors import InputError, blaming
from coeval.io import newick_writer
from coeval.io.ete_trees import from_species_tree, nodes_of
from coeval.model.family import Naming
from coeval.model.plain import PlainFamily
from coeval.pipeline.species_task import species_task
from coeval.pipeline.species_tree import proposal_for
from coeval.present.words.input_report import InputReport
from coeval.present.words.species_tree import root_doubt, root_reason
from coeval.reading.discover import discover
from coeval.reading.gene_table import gene_tables
from coeval.reading.plain.census import take_census
from coeval.reading.plain.families import read_plain
from coeval.reading.source import Source
from coeval.reading.tools.species_files import SpeciesFile
from coeval.reading.trees.species_trees import build
from coeval.results.roster import Lister
from coeval.results.species_tables import species_tables
from coeval.settings import Settings, load_settings

PathOrTrees = str | PathLike[str] | Iterable[PathOrTree]


@dataclass(frozen=True)
class PlainInput:
    """Plain families in memory, and whether their species tree must be inferred or rooted."""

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
    """A source for the trees of each ``sample_of``, and one for all trees that are not samples."""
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
        name = "*LOST" if getattr(node, "event", "") == "loss" else name  # not read as a gene
        label = f"{newick_writer.quote(name)}:{node.dist}"
        species = getattr(node, "S", None) or getattr(node, "species", None)
        labels.append(label + (f"[&&NHX:S={newick_writer.quote(str(species))}]" if species else ""))
    return newick_writer.write(parent, labels) + "\n"


@dataclass(frozen=True)
class Inference:
    """A species tree with its supports, as in a run's ``species/`` (see docs/species-tree.md).

    In the tables, ``species`` holds lists of names. A table of something that was not estimated has
    no rows. Supports and p-values need ten families.

    >>> from ete3 import Tree
    >>> genes = [Tree("((A_1,B_1),(C_1,D_1));"), Tree("((A_2,B_2),(C_2,D_2));")]
    >>> coeval.infer_species_tree(genes, species_pattern="^(.)_", outgroup="D").root
    'given'

    :ivar species_tree: The rooted species tree.
    :ivar splits: The bootstrap support of each split.
    :ivar roots: The log likelihood, support and AU test of each root, the best first.
    :ivar candidates: The same for each tree of ``candidates``, and for ``species_tree``.
    :ivar species_rule: Which part of a gene's name was taken as its species, if that had to be
        guessed.
    :ivar warnings: Reasons to doubt the topology or the root.
    :ivar root: ``settled`` if the evidence agrees on the root, ``open`` if it is in doubt, or
        ``given`` if it came from your tree or ``outgroup``.
    :ivar summary: How the root was chosen, and the numbers of families and splits.
    :ivar likelihoods: The log likelihood of each family under each root and candidate.
    :ivar root_stability: The support of the best roots as the largest or most duplicated families
        are dropped.
    :ivar phylogram: The tree with lengths in substitutions per site. None if the gene trees have no
        branch lengths.
    """

    species_tree: Tree
    splits: pd.DataFrame
    roots: pd.DataFrame
    candidates: pd.DataFrame
    species_rule: str
    warnings: list[str]
    root: str = "given"
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    likelihoods: pd.DataFrame = field(default_factory=pd.DataFrame)
    root_stability: pd.DataFrame = field(default_factory=pd.DataFrame)
    phylogram: Tree | None = None


def infer_species_tree(
    gene_trees: PathOrTrees, species_tree: PathOrTree = "infer", **settings: Any
) -> Inference:
    """Infer a rooted species tree from unrooted gene trees, which may have paralogues.

    >>> inference = coeval.infer_species_tree("config/plain_example/gene_trees")
    >>> len(inference.species_tree), len(inference.splits), inference.root
    (10, 7, 'open')

    :param gene_trees: A file, folder or glob of gene trees, or a list of paths or ete3 trees. Roots
        and events are ignored. Trees whose roots share a ``sample_of`` attribute are a bootstrap or
        posterior sample of one family.
    :param species_tree: ``infer``, or a binary ete3 tree or a file. A given tree keeps its
        topology: it is only rooted, if it is unrooted, and compared with ``candidates``.
    :param settings: The config keys of ``read``, among them ``outgroup``, and ``candidates``,
        ``file_holds``, ``burn_in``, ``completeness``, ``reconcile_model`` and ``reconcile_seed``.
        Other keys are ignored with a warning.
    :return: An ``Inference``. Look at its ``root`` and ``warnings`` before you rely on the root.
    :raises InputError: If a tree cannot be read, the species of the genes cannot be determined,
        groups of species share no family, or a setting is invalid.
    """
    settings = honoured("infer_species_tree", settings, PLAIN_KEYS)
    given = read_plain_input(gene_trees, species_tree, settings | {"gene_table": "none"})
    return estimate_of(given)[1]


def estimate_of(given: PlainInput) -> tuple[Estimate, Inference]:
    families, settings = given.families, given.settings
    proposal = proposal_for(lambda: families, given.report.run_tree, given.task, settings)
    rows = sorted(proposal.hypotheses().of_families(families))
    estimate = decide(proposal, rows, lambda: families, settings.reconcile_seed)
    tables = species_tables(estimate, rows, given.report.roster, root_reason(estimate))
    return estimate, Inference(
        species_tree=from_species_tree(estimate.tree),
        species_rule=given.task.rule,
        warnings=[*estimate.warnings, *filter(None, [root_doubt(estimate)])],
        root=estimate.root_status,
        phylogram=estimate.phylogram and from_species_tree(estimate.phylogram),
        **{name: pd.DataFrame([*x.rows], columns=[*x.columns]) for name, x in tables.items()},
    )
