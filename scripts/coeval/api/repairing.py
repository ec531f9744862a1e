"""Repair from Python."""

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
    """A repair that the checker has accepted. What is not repaired has None for its history."""

    outcome: Outcome
    cost: float | None
    changed: int | None
    exact: bool | None
    message: str
    gene_tree: Tree | None
    """With ``place`` and ``arrival``, and a node for each loss."""
    recphyloxml: str | None
    changes: pd.DataFrame
    explanation: str


def repair_history(
    gene_tree: PathOrTree, species_tree: PathOrTree, **settings: Any
) -> RepairedHistory:
    """Fit a history to a species tree whose branch lengths are dates. Keywords are config keys."""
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
