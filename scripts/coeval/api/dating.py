"""The relative dating of speciations, from Python."""

import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from os import PathLike, fspath
from typing import Any

import pandas as pd
from ete3 import Tree

from coeval.analysis.dating.dates import Dates, PairRow, RankRow, order_speciations
from coeval.analysis.dating.evidence import count_transfers, gather_evidence
from coeval.analysis.species_tree.run_tree import SeenTrees, choose_run_tree
from coeval.api import ete
from coeval.api.arguments import each_tree, honoured
from coeval.api.files import PathOrTree, as_species_tree, read
from coeval.errors import InputError
from coeval.io.ete_trees import from_species_tree
from coeval.model.family import FamilyTree, Naming
from coeval.model.gene_family import Placed, gather
from coeval.reading.families import read_inputs
from coeval.reading.given import missing_species
from coeval.settings import READING, load_settings

_KEYS = (*READING, "reconcile", "dating", "dating_sweeps", "dating_seed", "constraint_probability")


@dataclass(frozen=True)
class Dating:
    """The relative order of the speciations, as in a run's ``dating/`` (see docs/dating.md).

    >>> dating = coeval.date_speciations("config/example/family06.nhx", dating_sweeps=100)
    >>> list(dating.pairs.columns)
    ['older', 'younger', 'probability', 'prior']

    :ivar species_tree: The species tree with named nodes. Their ``time`` gives the order, and is no
        date.
    :ivar ranks: For each speciation (``vertex``): its ``species``, its ``rank`` (1 is the root),
        its posterior ``mean_rank``, and the 95% credible interval from ``low`` to ``high``.
    :ivar pairs: For each two speciations of which neither is the other's ancestor: ``older``,
        ``younger``, the posterior ``probability`` of that order, and its ``prior``. Above 200
        species, only the pairs for which these differ by 0.1 or more.
    :ivar constraints: The well-supported relative age constraints, as (older, younger) node names.
    :ivar summary: The quantities of dating/summary.tsv, such as ``chains_agree``.
    """

    species_tree: Tree
    ranks: pd.DataFrame
    pairs: pd.DataFrame
    constraints: list[tuple[str, str]]
    summary: dict[str, Any]

    @classmethod
    def of(cls, dates: Dates) -> "Dating":
        return cls(
            from_species_tree(dates.tree),
            pd.DataFrame(dates.ranks, columns=RankRow._fields),
            pd.DataFrame(dates.pairs, columns=PairRow._fields),
            [(dates.tree.name[x], dates.tree.name[y]) for x, y in dates.constraints],
            asdict(dates.summary),
        )


def date_speciations(
    gene_trees: str | PathLike[str] | Iterable[Tree],
    species_tree: PathOrTree | None = None,
    **settings: Any,
) -> Dating:
    """Infer the relative order of the speciations from the transfers in reconciled gene trees.

    A tree in a file that cannot be read or does not fit the species tree is left out with a
    warning.

    >>> dating = coeval.date_speciations("config/example/family06.nhx", dating_sweeps=100)
    >>> list(dating.ranks.vertex[:3])
    ['n1', 'n2', 'n3']

    :param gene_trees: A file, folder or glob, or ete3 trees as ``read`` or ``reconcile`` gives
        them. Trees whose roots share a ``sample_of`` attribute are samples of one family.
    :param species_tree: A rooted binary ete3 tree or a file. Its branch lengths are ignored. By
        default it is the tree that is stored with the gene trees.
    :param settings: The config keys of ``read``, and ``dating_sweeps`` (the length of each MCMC
        chain), ``dating_seed`` and ``constraint_probability``. Other keys are ignored with a
        warning.
    :return: A ``Dating``.
    :raises InputError: If there is no binary species tree, it lacks a species of an ete3 gene tree,
        a setting is invalid, or ``reconcile`` is set.
    """
    settings = honoured("date_speciations", settings, _KEYS)
    families: Iterable[object]
    if isinstance(gene_trees, str | PathLike) and isinstance(species_tree, str | PathLike | None):
        chosen = load_settings(
            {**settings, "input": fspath(gene_trees), "species_tree": species_tree}
        )
        families = read_inputs(chosen)
    else:
        reading = {key: value for key, value in settings.items() if key in READING}
        trees = [
            tree
            for item in each_tree("gene_trees", gene_trees)
            for tree in ([item] if isinstance(item, Tree) else read(item, **reading))
        ]
        chosen, families = load_settings(settings), _families(trees, as_species_tree(species_tree))
    if chosen.reconcile:
        raise InputError(
            "coeval.date_speciations needs reconciled gene trees; for trees without events, "
            "call coeval.reconcile with dating=True"
        )
    seen, placed = SeenTrees(), []
    for family in (family for family in families if isinstance(family, FamilyTree)):
        if history := family.placed():
            seen.add(family)
            placed.append(Placed(family, history))
        elif family.tree is None:
            warnings.warn(f"left out {family.note}", stacklevel=2)
        elif family.given_problem:
            where = f"{family.source}, tree {family.position}"
            warnings.warn(f"left out {where}: {family.given_problem}", stacklevel=2)
    evidence = gather_evidence(
        choose_run_tree(seen).binary("dating"), count_transfers(gather(placed))
    )
    return Dating.of(order_speciations(evidence, chosen))


def _families(gene_trees: Iterable[Tree], species_tree: Tree | None) -> Iterable[FamilyTree]:
    given, last = None if species_tree is None else ete.to_species_tree(species_tree), None
    for root in gene_trees:
        family = ete.to_family(root, given)
        if family.tree is None or (on := family.named_tree) is None:
            raise InputError("dating needs a binary species tree; give species_tree")
        if problem := missing_species(family.tree, on):
            raise InputError(problem)
        last, unit = last if on == last else on, getattr(root, "sample_of", "")
        yield replace(family, named_tree=last, naming=Naming(unit=unit, sampled=bool(unit)))
