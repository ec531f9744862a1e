"""Dating from Python."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike, fspath
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.api import ete
from coeval.dating.chains import run_chain
from coeval.dating.evidence import CHAINS, weigh
from coeval.dating.posterior import pool
from coeval.dating.sightings import Sightings
from coeval.dating.tables import PAIR_COLUMNS, RANK_COLUMNS, tabulate
from coeval.errors import InputError
from coeval.inputs.convert import read_inputs
from coeval.inputs.given import missing_species
from coeval.model.family import Family, Naming
from coeval.settings import load_settings


@dataclass(frozen=True)
class Dating:
    """What the files of ``dating/`` hold."""

    species_tree: Tree
    """Each node's ``time`` is its rank."""
    ranks: pd.DataFrame
    pairs: pd.DataFrame
    constraints: list[tuple[str, str]]
    """The older and the younger speciation, by their names."""
    summary: dict[str, Any]


def date_speciations(
    gene_trees: str | PathLike[str] | Iterable[Tree],
    species_tree: Tree | str | PathLike[str] | None = None,
    **settings: Any,
) -> Dating:
    """From a file or folder, or from ete3 trees. Keywords are config keys."""
    families: Iterable[object]
    if isinstance(gene_trees, str | PathLike) and not isinstance(species_tree, Tree):
        chosen = load_settings(
            {**settings, "input": fspath(gene_trees), "species_tree": species_tree}
        )
        families = read_inputs(chosen)
    elif isinstance(gene_trees, str | PathLike) or isinstance(species_tree, str | PathLike):
        raise InputError("give the gene trees and the species tree both as paths, or as ete3 trees")
    else:
        chosen, families = load_settings(settings), _families(gene_trees, species_tree)
    sightings = Sightings()
    for family in families:
        if isinstance(family, Family):
            sightings.add(family)
    evidence = weigh(sightings.records)
    sweeps, seed = evidence.sweeps(chosen.dating_sweeps), chosen.dating_seed
    chains = [run_chain(evidence, sweeps, seed, number + 1) for number in range(CHAINS)]
    dates = tabulate(evidence, pool(evidence, chains, seed), sweeps)
    return Dating(
        ete.from_species_tree(dates.tree),
        pd.DataFrame(dates.ranks, columns=RANK_COLUMNS),
        pd.DataFrame(dates.pairs, columns=PAIR_COLUMNS),
        [(dates.tree.name[x], dates.tree.name[y]) for x, y in dates.constraints],
        dates.summary,
    )


def _families(gene_trees: Iterable[Tree], species_tree: Tree | None) -> Iterable[Family]:
    given, last = None if species_tree is None else ete.to_species_tree(species_tree), None
    for root in gene_trees:
        family = ete.to_family(root, given)
        if family.tree is None or (on := family.named_tree) is None:
            raise InputError("dating needs a binary species tree; give species_tree")
        if problem := missing_species(family.tree, on):
            raise InputError(problem)
        last, unit = last if on == last else on, getattr(root, "sample_of", "")
        yield replace(family, named_tree=last, naming=Naming(unit=unit, sampled=bool(unit)))
