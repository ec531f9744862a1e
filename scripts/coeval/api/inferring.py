"""The species tree of plain gene trees, from Python."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.species_tree.estimate import Estimate, decide
from coeval.api.arguments import PLAIN_KEYS, honoured
from coeval.api.files import PathOrTree
from coeval.api.plain_input import PathOrTrees, PlainInput, read_plain_input
from coeval.io.ete_trees import from_species_tree
from coeval.pipeline.species_tree import shape_and_proposal
from coeval.present.words.species_tree import root_doubt
from coeval.results.species_tables import COLUMNS, named_candidates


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
    return inference(read_plain_input(gene_trees, species_tree, settings))[0]


def inference(given: PlainInput) -> tuple[Inference, Estimate]:
    settings, task = given.settings, given.task
    shape, proposal = shape_and_proposal(lambda: given.families, given.stored, task, settings)
    found = decide(
        proposal, proposal.hypotheses().of_families(given.families), settings.reconcile_seed
    )
    rows = {"splits": [split._asdict() for split in shape.splits], "roots": found.roots}
    rows["candidates"] = named_candidates(found.candidates, task.infers)
    splits, roots, candidates = (pd.DataFrame(rows[k], columns=COLUMNS[k]) for k in COLUMNS)
    warnings = [*shape.warnings, *filter(None, [root_doubt(rows, asdict(settings))])]
    tree = from_species_tree(found.tree)
    return Inference(tree, splits, roots, candidates, task.rule, warnings), found
