"""Solves a family as the settings ask, and checks the result."""

from dataclasses import replace

from coeval.checker.history import check_history
from coeval.checker.recorded import check_timing
from coeval.checker.verdict import check_verdict
from coeval.errors import CheckError
from coeval.model.family import Family, Result
from coeval.model.verdict import CONFLICTS, Status, Transfers, Verdict
from coeval.results.engine import PLAIN, Engine
from coeval.settings import Settings
from coeval.solver.recorded import judge


def analyse(family: Family, settings: Settings, engine: Engine = PLAIN) -> Result:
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
    family: Family, transfers: Transfers, engine: Engine, suspects: bool, least_resolved: bool
) -> Result:
    tree, whole = family.tree, family.species_tree
    if tree is None:
        return Result(family, transfers, Verdict(Status.UNREADABLE))
    solver = engine.solver(tree, transfers, suspects=suspects, least_resolved=least_resolved)
    if family.given_problem:
        return Result(family, transfers, solver.alone, Verdict(Status.UNREADABLE))
    if whole is None:
        return Result(family, transfers, solver.alone)
    recorded = judge(tree, family.places, whole, transfers) if family.places else None
    if not tree.species_names:
        return Result(family, transfers, solver.alone, solver.alone, recorded=recorded)
    given = solver.restricted(whole)
    return Result(family, transfers, solver.alone, solver.on(given), given, recorded)


def check_result(result: Result, engine: Engine = PLAIN) -> None:
    """Raise ``CheckError`` unless the checker accepts every verdict of the result."""
    try:
        _check(result, engine)
        if result.under_tool is not None:
            _check(result.under_tool, engine)
    except CheckError as error:
        family = result.family
        raise CheckError(f"{family.source}, tree {family.position}: {error}") from None


def _check(result: Result, engine: Engine) -> None:
    family, alone, given, recorded = result.family, result.alone, result.given, result.recorded
    if family.tree is None:
        if alone.status != Status.UNREADABLE or given or recorded:
            raise CheckError("there is a verdict but no gene tree")
        return
    if not engine.accepts_verdict(family.tree, alone, result.transfers):
        check_verdict(family.tree, alone, result.transfers)
    if given is not None and given.status != Status.UNREADABLE:
        if result.given_tree is None and given.status != Status.EMPTY:
            raise CheckError("there is a verdict on the given tree but no such tree")
        claim = family.tree, given, result.transfers, result.given_tree, alone.scenario
        if not engine.accepts_verdict(*claim):
            check_verdict(*claim)
    if recorded and family.places and family.species_tree:
        history = family.tree, family.places, family.species_tree
        if not engine.accepts_history(*history):
            check_history(*history)
        check_timing(*history, result.transfers, recorded)
    elif recorded or family.places:
        raise CheckError("a family has a verdict on its recorded history exactly if it has places")
