"""Solves a family as the settings ask, and checks the result."""

from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError
from coeval.model.family import Family, Result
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
