"""Solves a family as the settings ask, and checks the result."""

from dataclasses import replace

from coeval.checker.recorded import check_recorded
from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError
from coeval.model.family import Family, Result
from coeval.model.verdict import CONFLICTS, Status, Transfers, Verdict
from coeval.settings import Settings
from coeval.solver.recorded import judge
from coeval.solver.solve import Solver


def analyse(family: Family, settings: Settings) -> Result:
    transfers, own = family.transfers_under(settings.transfers), family.tool_transfers
    result = _analyse(family, transfers, settings.suspects, settings.least_resolved)
    if own in (None, transfers) or family.tree is None or True not in family.tree.transferred:
        return result
    verdicts = result.alone, result.given, result.recorded
    if own == Transfers.INDIRECT and not any(v and v.status in CONFLICTS for v in verdicts):
        return result  # what direct transfers allow, indirect ones do too
    assert own is not None
    return replace(result, under_tool=_analyse(family, own, False, False))


def _analyse(family: Family, transfers: Transfers, suspects: bool, least_resolved: bool) -> Result:
    tree, whole = family.tree, family.species_tree
    if tree is None:
        return Result(family, transfers, Verdict(Status.UNREADABLE))
    solver = Solver(tree, transfers, suspects=suspects, least_resolved=least_resolved)
    if family.given_problem:
        return Result(family, transfers, solver.alone, Verdict(Status.UNREADABLE))
    if whole is None:
        return Result(family, transfers, solver.alone)
    recorded = judge(tree, family.places, whole, transfers) if family.places else None
    if not tree.species_names:
        return Result(family, transfers, solver.alone, solver.alone, recorded=recorded)
    given = whole.restrict(tree.species_names)
    return Result(family, transfers, solver.alone, solver.on(given), given, recorded)


def check_result(result: Result) -> None:
    """Raise ``CheckError`` unless the checker accepts every verdict of the result."""
    try:
        _check(result)
        if result.under_tool is not None:
            _check(result.under_tool)
    except CheckError as error:
        family = result.family
        raise CheckError(f"{family.source}, tree {family.position}: {error}") from None


def _check(result: Result) -> None:
    family, alone, given, recorded = result.family, result.alone, result.given, result.recorded
    if family.tree is None:
        if alone.status != Status.UNREADABLE or given or recorded:
            raise CheckError("there is a verdict but no gene tree")
        return
    check_verdict(family.tree, alone, result.transfers)
    if given is not None and given.status != Status.UNREADABLE:
        if result.given_tree is None and given.status != Status.EMPTY:
            raise CheckError("there is a verdict on the given tree but no such tree")
        check_verdict(family.tree, given, result.transfers, result.given_tree, alone.scenario)
    if recorded and family.places and family.species_tree:
        check_recorded(family.tree, family.places, family.species_tree, result.transfers, recorded)
    elif recorded or family.places:
        raise CheckError("a family has a verdict on its recorded history exactly if it has places")
