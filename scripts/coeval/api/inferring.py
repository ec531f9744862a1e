"""The species tree of plain gene trees, from Python."""

from dataclasses import dataclass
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
from coeval.present.words.species_tree import root_doubt
from coeval.results.species_tables import COLUMNS, species_tables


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


def infer_species_tree(
    gene_trees: PathOrTrees, species_tree: PathOrTree = "infer", **settings: Any
) -> Inference:
    """Infer the rooted species tree from files or ete3 trees. Keywords are config keys.

    With a ``species_tree`` it only finds the root, if that has none, and compares ``candidates``.
    """
    settings = honoured("infer_species_tree", settings, PLAIN_KEYS)
    given = read_plain_input(gene_trees, species_tree, settings)
    return inference(given, estimate_of(given))


def estimate_of(given: PlainInput) -> Estimate:
    families, settings = given.families, given.settings
    proposal = proposal_for(lambda: families, given.report.run_tree, given.task, settings)
    return decide(proposal, proposal.hypotheses().of_families(families), settings.reconcile_seed)


def inference(given: PlainInput, estimate: Estimate) -> Inference:
    tables = species_tables(estimate)
    splits, roots, candidates = (
        pd.DataFrame(tables[name], columns=COLUMNS[name]) for name in COLUMNS
    )
    warnings = [*estimate.warnings, *filter(None, [root_doubt(estimate, given.settings)])]
    tree = from_species_tree(estimate.tree)
    return Inference(tree, splits, roots, candidates, given.task.rule, warnings)
