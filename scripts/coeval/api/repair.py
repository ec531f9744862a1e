"""Repair from Python."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.api import ete
from coeval.explain.repair import repair_paragraphs
from coeval.export.recphyloxml import write_placed
from coeval.inputs.dates import as_chronogram
from coeval.inputs.given import missing_species
from coeval.inputs.one_tree import require_binary
from coeval.model.branch_names import with_branch_names
from coeval.model.repair import Outcome
from coeval.model.species_tree import SpeciesTree
from coeval.repair.order import in_one_order
from coeval.repair.records import CHANGE_COLUMNS, change_rows, costs_of
from coeval.repair.repairer import Repairer
from coeval.repair.stored import Repaired
from coeval.settings import load_settings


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


def repair_history(gene_tree: Tree, species_tree: Tree, **settings: Any) -> RepairedHistory:
    """The species tree's branch lengths are its dates. Keywords are config keys."""
    chosen, plain = load_settings(settings), ete.to_species_tree(species_tree)
    require_binary(plain, "repair")
    depth = [0.0]
    for node, above in list(zip(species_tree.traverse("preorder"), plain.parent, strict=True))[1:]:
        depth.append(depth[above] + node.dist)
    dated = as_chronogram(SpeciesTree(plain.parent, plain.name, depth), chosen.date_tolerance, "")
    order, family = in_one_order(with_branch_names(dated)), ete.to_family(gene_tree, dated)
    assert family.tree is not None
    family = replace(family, given_problem=missing_species(family.tree, order))
    transfers = family.transfers_under(chosen.transfers)
    found = Repairer(order, costs_of(chosen)).repair(family, transfers)
    changes = pd.DataFrame(change_rows(family, found), columns=CHANGE_COLUMNS)
    story = "\n\n".join(repair_paragraphs(Repaired(family, transfers, order, found)))
    if found.tree is None or found.places is None:
        return RepairedHistory(
            found.outcome, None, None, None, found.message, None, None, changes, story
        )
    return RepairedHistory(
        found.outcome,
        found.cost / 1000,
        found.changed,
        found.exact,
        found.message,
        ete.from_family(replace(family, tree=found.tree, places=found.places, named_tree=order)),
        write_placed(found.tree, found.places, order),
        changes,
        story,
    )
