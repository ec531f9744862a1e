"""The repair of a reconciliation that is not time-consistent, from Python."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.repair.repairer import Repairer
from coeval.analysis.species_tree.run_tree import require_binary
from coeval.api import ete
from coeval.api.arguments import honoured
from coeval.api.files import PathOrTree, as_gene_tree, as_species_tree
from coeval.model.branch_names import with_branch_names
from coeval.model.repair import Outcome, Repaired
from coeval.model.species_tree import SpeciesTree
from coeval.present.export import recphyloxml
from coeval.present.words.story import repair_paragraphs
from coeval.reading.dates import as_chronogram
from coeval.reading.given import missing_species
from coeval.results.repair_records import CHANGE_COLUMNS, change_rows, costs_of
from coeval.settings import COSTS, READING, load_settings

_KEYS = (*READING, *COSTS, "transfers", "repair")


@dataclass(frozen=True)
class RepairedHistory:
    """The result of ``repair_history``, verified by the checker (see docs/repair.md).

    Under ``not_repaired``, ``cost``, ``changed``, ``exact``, ``gene_tree`` and ``recphyloxml`` are
    None.

    >>> dated = "config/example/true_species_tree.nwk"
    >>> repaired = coeval.repair_history("config/example/family06.nhx", dated)
    >>> print(repaired.outcome, repaired.changed, len(repaired.changes))
    unchanged 0 0

    :ivar outcome: ``unchanged``, ``repaired`` or ``not_repaired``.
    :ivar cost: The total cost of the changes.
    :ivar changed: The number of gene nodes whose event or branch changed.
    :ivar exact: Whether the cost is proven minimal. A heuristic is used for very large trees.
    :ivar message: Why the history was not repaired, or a remark on the repair.
    :ivar gene_tree: The repaired history, with ``place`` and ``arrival`` as in ``read``, and a leaf
        for each loss.
    :ivar recphyloxml: The repaired history as recPhyloXML text.
    :ivar changes: A row for each change, as in repair/changes.tsv.
    :ivar explanation: The repair in words, as ``coeval explain --repaired`` gives it.
    """

    outcome: Outcome
    cost: float | None
    changed: int | None
    exact: bool | None
    message: str
    gene_tree: Tree | None
    recphyloxml: str | None
    changes: pd.DataFrame
    explanation: str


def repair_history(
    gene_tree: PathOrTree, species_tree: PathOrTree, **settings: Any
) -> RepairedHistory:
    """Make a reconciliation time-consistent with a dated species tree, at minimum cost.

    The gene tree's topology and root do not change.

    >>> dated = "config/example/true_species_tree.nwk"
    >>> repaired = coeval.repair_history("config/example/family34.nhx", dated)
    >>> print(repaired.outcome, repaired.cost, repaired.exact)
    repaired 9.0 True

    :param gene_tree: A binary reconciled ete3 tree as ``read`` gives it, or a file with one such
        tree.
    :param species_tree: A binary ultrametric ete3 tree or a file, such as a ``Dating``'s tree. Only
        the order of its speciations matters.
    :param settings: The config keys of ``read``, and ``transfers``, ``change_cost``,
        ``duplication_cost``, ``transfer_cost`` and ``loss_cost``. Other keys are ignored with a
        warning.
    :return: A ``RepairedHistory``. A gene tree with a polytomy, or with a species that the species
        tree lacks, has the outcome ``not_repaired``.
    :raises InputError: If a tree cannot be read, the species tree is not binary and ultrametric, or
        a setting is invalid.
    :raises CheckError: If the checker rejects the repair, which is a bug in coeval.
    """
    settings = honoured("repair_history", settings, _KEYS)
    gene_tree = as_gene_tree(gene_tree, species_tree, **settings)
    dates = as_species_tree(species_tree, with_lengths=True)
    assert dates is not None
    chosen, plain = load_settings(settings), ete.to_species_tree(dates)
    require_binary(plain, "repair")
    depth = [0.0]
    for node, above in list(zip(dates.traverse("preorder"), plain.parent, strict=True))[1:]:
        depth.append(depth[above] + node.dist)
    dated = as_chronogram(SpeciesTree(plain.parent, plain.name, depth), chosen.date_tolerance)
    order, family = with_branch_names(dated).ranked(), ete.to_family(gene_tree, dated)
    assert family.tree is not None
    family = replace(family, given_problem=missing_species(family.tree, order))
    transfers = family.transfers_under(chosen.transfers)
    found = Repairer(order, costs_of(chosen)).repair(family, transfers)
    changes = pd.DataFrame(change_rows(family, found), columns=CHANGE_COLUMNS)
    story = "\n\n".join(repair_paragraphs(Repaired(family, transfers, order, found)))
    if found.history is None:
        return RepairedHistory(
            found.outcome, None, None, None, found.message, None, None, changes, story
        )
    return RepairedHistory(
        found.outcome,
        found.cost / 1000,
        found.changed,
        found.exact,
        found.message,
        ete.from_family(replace(family, tree=found.history.tree, history=found.history)),
        recphyloxml.write(found.history, transfers),
        changes,
        story,
    )
