"""Histories for plain gene trees, from Python."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.api import ete
from coeval.api.arguments import PLAIN_KEYS, honoured
from coeval.api.files import PathOrTree
from coeval.api.inferring import Inference, inference
from coeval.api.plain_input import PathOrTrees, read_plain_input
from coeval.checker.history import check_history
from coeval.errors import InputError
from coeval.io.ete_trees import from_species_tree
from coeval.model.branch_names import with_branch_names
from coeval.reading.completeness import read_completeness
from coeval.results.reconcile_tables import RATE_COLUMNS, rate_rows
from coeval.results.roster import Entry, Roster


@dataclass(frozen=True)
class Reconciliation:
    """The histories that ``reconcile`` drew, and the model that it fitted."""

    species_tree: Tree
    """With a name for each branch."""
    histories: dict[str, list[Tree]]
    """The samples of each family, as ``coeval.read`` gives histories."""
    log_likelihood: dict[str, float]
    rates: pd.DataFrame
    """As in reconcile/rates.tsv."""
    inference: Inference | None = None
    """If the species tree, or its root, was not given."""


def reconcile(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None = None, **settings: Any
) -> Reconciliation:
    """Draw histories for a file or folder of plain trees, or for ete3 trees.

    Keywords are config keys. All histories are held in memory, so leave a genome to the workflow.
    """
    settings = honoured("reconcile", settings, (*PLAIN_KEYS, "samples"))
    given = read_plain_input(gene_trees, species_tree, settings)
    chosen, inferred = given.settings, None
    if given.task.weighs(chosen):
        inferred, estimate = inference(given)
    if given.task.seeks_root:
        tree = with_branch_names(estimate.tree)
    else:
        tree = given.stored.binary("reconcile")
    shares = read_completeness(chosen, tree.species).shares
    fit = fit_model(given.families, tree, shares, chosen.reconcile_seed)
    reconciler = Reconciler(fit, tree, chosen.samples, chosen.reconcile_seed)
    drawn = []
    for plain in given.families:
        samples, log_likelihood = reconciler.draw(plain)
        drawn.append((listed := list(samples), log_likelihood or 0.0))
        for sample in listed:
            if sample.history is None:
                raise InputError(sample.note)
            check_history(sample.history)
    name_of = Roster(Counter(Entry.of_family(listed[0]) for listed, _ in drawn), ()).name_of
    return Reconciliation(
        from_species_tree(tree),
        {name_of(listed[0]): [*map(ete.from_family, listed)] for listed, _ in drawn},
        {name_of(listed[0]): log_likelihood for listed, log_likelihood in drawn},
        pd.DataFrame(rate_rows(fit), columns=RATE_COLUMNS),
        inferred,
    )
