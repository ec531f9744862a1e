"""Histories for plain gene trees, from Python."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.dating.dates import order_speciations
from coeval.analysis.dating.evidence import count_transfers, gather_evidence
from coeval.analysis.reconcile.fit import fit_model
from coeval.analysis.reconcile.model import Assumptions
from coeval.analysis.reconcile.reconciler import Reconciler
from coeval.analysis.species_tree.findings import run_tree_of
from coeval.api import ete
from coeval.api.arguments import PLAIN_KEYS, honoured
from coeval.api.dating import Dating
from coeval.api.files import PathOrTree
from coeval.api.inferring import Inference, PathOrTrees, estimate_of, read_plain_input
from coeval.errors import InputError
from coeval.io.ete_trees import from_species_tree
from coeval.model.gene_family import GeneFamily, drawn_trees
from coeval.reading.completeness import completeness_for
from coeval.results.reconcile_tables import rate_rows

_KEYS = (
    *PLAIN_KEYS,
    "samples",
    "time_consistent",
    "dating",
    "dating_sweeps",
    "dating_seed",
    "gene_table",
    "constraint_probability",
)


@dataclass(frozen=True)
class Reconciliation:
    """The histories that ``reconcile`` drew, and the model that it fitted."""

    species_tree: Tree
    """With a name for each branch. Under ``time_consistent`` it has the order that they fit."""
    histories: dict[str, list[Tree]]
    """The samples of each family, as ``coeval.read`` gives histories."""
    log_likelihood: dict[str, float]
    rates: pd.DataFrame
    """As in reconcile/rates.tsv."""
    inference: Inference | None = None
    """If the species tree, or its root, was not given."""
    dating: Dating | None = None
    """Under ``dating`` or ``time_consistent``: the order of speciations, from the free draws."""


def reconcile(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None = None, **settings: Any
) -> Reconciliation:
    """Draw histories for a file or folder of plain trees, or for ete3 trees.

    Keywords are config keys. All histories are held in memory, so leave a genome to the workflow.
    """
    given = read_plain_input(gene_trees, species_tree, honoured("reconcile", settings, _KEYS))
    families, chosen = [*given.families, *given.report.treeless.families], given.settings
    estimate, inference = estimate_of(given) if given.task.compares_trees(chosen) else (None, None)
    tree = run_tree_of(estimate, given.report.run_tree, given.task).binary("reconcile")
    shares = completeness_for(chosen, tree.species, lambda: families).shares
    assumed = Assumptions(shares, chosen.models_transfers)
    fit, dates = fit_model(families, tree, assumed, chosen.reconcile_seed), None
    if chosen.dating:
        free = Reconciler(fit, tree.undated(), chosen.samples, chosen.reconcile_seed)
        dates = order_speciations(
            gather_evidence(tree, count_transfers(free.for_dating(families))), chosen
        )
    on = dates.tree if dates and chosen.orders_draws else tree
    histories, log_likelihoods = {}, {}
    for plain, family, log_likelihood in map(
        Reconciler(fit, on, chosen.samples, chosen.reconcile_seed).draw, families
    ):
        if not isinstance(family, GeneFamily) or log_likelihood is None:
            raise InputError(family.note)
        name = (
            plain.naming.name if plain.genes_only else given.report.roster.name_by_key(family.key)
        )
        histories[name] = [*map(ete.from_family, drawn_trees([family]))]
        log_likelihoods[name] = log_likelihood
    return Reconciliation(
        from_species_tree(on),
        histories,
        log_likelihoods,
        pd.DataFrame(rate_rows(fit)),
        inference,
        Dating.of(dates) if dates else None,
    )
