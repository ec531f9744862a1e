"""Solves a family as the settings ask."""

from dataclasses import replace

from coeval.model.family import Family, Result
from coeval.model.verdict import CONFLICTS, Status, Transfers, Verdict
from coeval.settings import Settings
from coeval.solver.recorded import judge
from coeval.solver.solve import Solver

WORTH_COMPILING = 1000
"""Trees. Loading numba takes a job most of a second."""


def solver_for(trees: int) -> type[Solver]:
    """The plain solver, or for much work the compiled one, which gives the same results."""
    if trees < WORTH_COMPILING:
        return Solver
    from coeval.solver.fast.solve import FastSolver

    return FastSolver


def analyse(family: Family, settings: Settings, engine: type[Solver] = Solver) -> Result:
    transfers, own = family.transfers_under(settings.transfers), family.tool_transfers
    result = _analyse(family, transfers, engine, settings.suspects, settings.least_resolved)
    if own in (None, transfers) or family.tree is None or True not in family.tree.transferred:
        return result
    verdicts = result.alone, result.given, result.recorded
    if own == Transfers.INDIRECT and not any(v and v.status in CONFLICTS for v in verdicts):
        return result  # what direct transfers allow, indirect ones do too
    assert own is not None
    return replace(result, under_tool=_analyse(family, own, engine, False, False))


def _analyse(
    family: Family, transfers: Transfers, engine: type[Solver], suspects: bool, least_resolved: bool
) -> Result:
    tree, whole = family.tree, family.species_tree
    if tree is None:
        return Result.unreadable(family, transfers)
    solver = engine(tree, transfers, suspects=suspects, least_resolved=least_resolved)
    if family.given_problem:
        return Result(family, transfers, solver.alone, Verdict(Status.UNREADABLE))
    if whole is None:
        return Result(family, transfers, solver.alone)
    recorded = judge(family.history, transfers) if family.history else None
    if not tree.species_names:
        return Result(family, transfers, solver.alone, solver.alone, recorded=recorded)
    given = whole.restrict(tree.species_names)
    return Result(family, transfers, solver.alone, solver.on(given), given, recorded)
