"""The reconciliation of plain gene trees, from Python."""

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
    """The reconciliations that ``reconcile`` sampled, and the fitted model (see docs/reconcile.md).

    >>> from ete3 import Tree
    >>> result = coeval.reconcile(Tree("((A_1,B_1),(C_1,C_2));"), Tree("((A,B),C);"))
    >>> list(result.rates.columns[:2]), result.inference
    (['branch', 'parent'], None)

    :ivar species_tree: The species tree, with a name for each branch. Under ``time_consistent`` it
        has the order of speciations that the histories fit.
    :ivar histories: The sampled reconciliations by family name, as ete3 trees like those of
        ``read``.
    :ivar log_likelihood: The log likelihood of each family, by name.
    :ivar rates: The fitted parameters of each branch, as in reconcile/rates.tsv.
    :ivar inference: An ``Inference`` if the species tree or its root was inferred, or
        ``candidates`` were compared. Otherwise None.
    :ivar dating: A ``Dating`` if the speciations were ordered, as under ``dating`` or
        ``time_consistent``. It rests on histories sampled without time constraints. Otherwise None.
    """

    species_tree: Tree
    histories: dict[str, list[Tree]]
    log_likelihood: dict[str, float]
    rates: pd.DataFrame
    inference: Inference | None = None
    dating: Dating | None = None


def reconcile(
    gene_trees: PathOrTrees, species_tree: PathOrTree | None = None, **settings: Any
) -> Reconciliation:
    """Fit a duplication, transfer and loss model to gene trees, and sample their reconciliations.

    With ``time_consistent=True`` the histories are those of ``coeval reconcile``, and all fit one
    order of speciations. Without it or ``dates`` the model is undated, so a history may not be
    time-consistent. All histories are held in memory, so use the command for whole genomes.

    >>> result = coeval.reconcile(
    ...     "config/plain_example/gene_trees",
    ...     "config/plain_example/true_species_tree.nwk",
    ...     samples=5,
    ... )
    >>> len(result.histories), len(result.histories["family01"])
    (60, 5)

    :param gene_trees: A file, folder or glob of gene trees, or a list of paths or ete3 trees. Roots
        and events are ignored. Trees whose roots share a ``sample_of`` attribute are a bootstrap or
        posterior sample of one family.
    :param species_tree: A binary ete3 tree or a file. An unrooted tree is rooted. By default it is
        the tree that is stored with the input, or else it is inferred.
    :param settings: The config keys of ``infer_species_tree``, and ``samples`` (histories per
        family), ``time_consistent``, ``gene_table``, ``dating``, ``dating_sweeps``, ``dating_seed``
        and ``constraint_probability``. Other keys are ignored with a warning.
    :return: A ``Reconciliation``.
    :raises InputError: If a family cannot be read or reconciled, the species tree is not binary or
        cannot be inferred, or a setting is invalid.
    :raises CheckError: If the checker rejects a history, which is a bug in coeval.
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
