"""Solves a family as the settings ask."""

from dataclasses import replace

from coeval.model.family import FamilyTree, Result
from coeval.model.verdict import CONFLICTS, Status, Transfers, Verdict
from coeval.settings import Settings
from coeval.solver.recorded import judge
from coeval.solver.solve import Solver

WORTH_COMPILING = 1000
"""The trees, or genes of one tree, from which numba pays. Loading numba takes most of a second."""
_MOST_DRAWN_TRANSFERS = 2000
"""In a drawn history with more, the search for suspects would take seconds for each draw."""


def solver_for(trees: int, family: FamilyTree | None = None) -> type[Solver]:
    """The plain solver, or for much work the compiled one, which gives the same results."""
    vertices = len(family.tree) if family and family.tree else 0
    if trees < WORTH_COMPILING and vertices < 2 * WORTH_COMPILING:
        return Solver
    from coeval.solver.fast.solve import FastSolver

    return FastSolver


def analyse(family: FamilyTree, settings: Settings, engine: type[Solver] = Solver) -> Result:
    transfers, own = family.transfers_under(settings.transfers), family.tool_transfers
    suspects = settings.suspects
    if settings.reconcile and family.tree and sum(family.tree.transferred) > _MOST_DRAWN_TRANSFERS:
        suspects = False
    result = _analyse(family, transfers, engine, suspects, settings.least_resolved)
    if family.tree is None or True not in family.tree.transferred:
        return result
    # What direct transfers allow, indirect ones do too.
    if own not in (None, transfers) and (own == Transfers.DIRECT or _has_conflict(result)):
        assert own is not None
        result = replace(result, under_tool=_analyse(family, own, engine, False, False))
    return _with_true_remedy(result, engine)


def _has_conflict(result: Result) -> bool:
    return any(v and v.status in CONFLICTS for v in (result.alone, result.given, result.recorded))


def _with_true_remedy(result: Result, engine: type[Solver]) -> Result:
    """Lets no verdict say that indirect transfers help, unless they remove every conflict."""
    alone, given = result.alone, result.given
    if given is None or not (alone.indirect_helps or given.indirect_helps):
        return result
    indirect = result.under_tool or _analyse(
        result.family, Transfers.INDIRECT, engine, False, False
    )
    if not _has_conflict(indirect):
        return result
    alone, given = (replace(verdict, indirect_helps=False) for verdict in (alone, given))
    return replace(result, alone=alone, given=given)


def _analyse(
    family: FamilyTree,
    transfers: Transfers,
    engine: type[Solver],
    suspects: bool,
    least_resolved: bool,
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
