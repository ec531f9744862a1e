"""The species tree of plain gene trees, from Python."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.species_tree.estimate import decide
from coeval.analysis.species_tree.findings import Estimate
from coeval.api.arguments import PLAIN_KEYS, honoured
from coeval.api.files import PathOrTree
from coeval.api.plain_input import PathOrTrees, PlainInput, read_plain_input
from coeval.io.ete_trees import from_species_tree
from coeval.pipeline.species_tree import proposal_for
from coeval.present.words.species_tree import root_doubt, root_reason
from coeval.results.species_tables import species_tables


@dataclass(frozen=True)
class Inference:
    """What the files of ``species/`` hold. In the tables, ``species`` has lists of names."""

    species_tree: Tree
    splits: pd.DataFrame
    roots: pd.DataFrame
    candidates: pd.DataFrame
    species_rule: str
    """Which part of a gene's name was taken as its species, if nothing else told."""
    warnings: list[str]
    root: str = "given"
    """``settled``, ``open`` or ``given``."""
    summary: pd.DataFrame = field(default_factory=pd.DataFrame)
    likelihoods: pd.DataFrame = field(default_factory=pd.DataFrame)
    root_stability: pd.DataFrame = field(default_factory=pd.DataFrame)
    phylogram: Tree | None = None


def infer_species_tree(
    gene_trees: PathOrTrees, species_tree: PathOrTree = "infer", **settings: Any
) -> Inference:
    """Infer the rooted species tree from files or ete3 trees. Keywords are config keys.

    With a ``species_tree`` it only finds the root, if that has none, and compares ``candidates``.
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
