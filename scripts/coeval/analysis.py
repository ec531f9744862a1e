"""Solves a family as the settings ask, and checks the result."""

from difflib import get_close_matches
from functools import lru_cache

from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError
from coeval.model.family import Family, Result
from coeval.model.gene_tree import GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Status, Verdict
from coeval.settings import Settings
from coeval.solver.solve import Solver


def analyse(family: Family, settings: Settings) -> Result:
    tree, transfers = family.tree, settings.transfers
    if tree is None:
        return Result(family, transfers, Verdict(Status.UNREADABLE))
    solver = Solver(
        tree, transfers, suspects=settings.suspects, least_resolved=settings.least_resolved
    )
    if family.given_problem:
        return Result(family, transfers, solver.alone, Verdict(Status.UNREADABLE))
    if family.species_tree is None:
        return Result(family, transfers, solver.alone)
    if not tree.species_names:
        return Result(family, transfers, solver.alone, solver.alone)
    given = family.species_tree.restrict(tree.species_names)
    return Result(family, transfers, solver.alone, solver.on(given), given)


def check_result(result: Result) -> None:
    """Raise ``CheckError`` unless the checker accepts every verdict of the result."""
    family, alone, given = result.family, result.alone, result.given
    try:
        if family.tree is None:
            if alone.status != Status.UNREADABLE or given is not None:
                raise CheckError("there is a verdict but no gene tree")
            return
        check_verdict(family.tree, alone, result.transfers)
        if given is not None and given.status != Status.UNREADABLE:
            if result.given_tree is None and given.status != Status.EMPTY:
                raise CheckError("there is a verdict on the given tree but no such tree")
            check_verdict(family.tree, given, result.transfers, result.given_tree, alone.scenario)
    except CheckError as error:
        raise CheckError(f"{family.source}, tree {family.position}: {error}") from None


def missing_species(tree: GeneTree, given: SpeciesTree) -> str:
    """A message if the given tree lacks a species of the family, else nothing."""
    missing = [s for s, name in enumerate(tree.species_names) if name not in given.leaf_of]
    if not missing:
        return ""
    gene, species = tree.name[tree.species.index(missing[0])], tree.species_names[missing[0]]
    more = f", nor are {len(missing) - 1} more of the family's" if len(missing) > 1 else ""
    return (
        f"the species '{species}' of the gene '{gene}' is not in the species tree{more} "
        f"(nearest names: {_nearest(species, tuple(given.leaf_of))}); "
        "make the names agree, or add the species"
    )


@lru_cache(maxsize=1024)
def _nearest(species: str, names: tuple[str, ...]) -> str:
    folded = {name.casefold(): name for name in names}
    close = get_close_matches(species.casefold(), folded, 3, 0.5)
    close = close or get_close_matches(species.casefold(), folded, 3, 0)
    return ", ".join(f"'{folded[name]}'" for name in close)
