"""Chooses and draws the figure for one family's verdict."""

from matplotlib.figure import Figure

from coeval.model.family import Result
from coeval.model.verdict import Transfers, Verdict
from coeval.present.draw.chain import draw_chain
from coeval.present.draw.conflict import draw_conflict
from coeval.present.draw.history import draw_history
from coeval.present.export.histories import disclaimer, history_of, recorded_if_feasible
from coeval.present.words.story import paragraphs_of, recorded_paragraphs
from coeval.results.messages import chain_of


def draw_family(name: str, result: Result, verdict: Verdict, with_story: bool) -> Figure:
    """A feasible family's history, or else its conflict. ``name`` stands in the title."""
    tree = result.family.tree
    assert tree is not None
    where = " on the given tree" if verdict is result.given else ""
    title = f"{name}: {verdict.status}{where}"
    if recorded_if_feasible(result, verdict):
        return draw_recorded(name, result, with_story)
    if verdict.scenario is not None:
        history = history_of(tree, verdict.scenario)
        remarks = _whose_tree(result, verdict), disclaimer(result, verdict)
        return draw_history(history, Transfers.DIRECT, title, [*filter(None, remarks)])
    return draw_conflict(tree, verdict, title, paragraphs_of(result, verdict) if with_story else ())


def draw_recorded(name: str, result: Result, with_story: bool) -> Figure:
    """The recorded history, or the transfers of its conflict."""
    history, verdict = result.family.history, result.recorded
    assert history is not None and verdict is not None
    title = f"{name}: {verdict.status} as recorded"
    if not verdict.cycle:
        return draw_history(history, result.transfers, title)
    ways = [(link.donor, link.recipient) for link in chain_of(result)]
    return draw_chain(history.on, ways, title, recorded_paragraphs(result) if with_story else ())


def _whose_tree(result: Result, verdict: Verdict) -> str:
    """A remark on whether a scenario's species tree is the given one or was built."""
    assert verdict.scenario is not None
    given, built = result.given_tree, verdict.scenario.species_tree
    if verdict is result.given and given is not None:
        resolved = "" if given.is_binary() else " coeval resolved its polytomies to fit the family."
        return f"The species tree is the given one, cut down to this family's species.{resolved}"
    text = "coeval built this species tree to fit this family alone."
    if given is None or given.species != built.species:
        return text
    if built.refines(given):
        return f"{text} Its topology agrees with the given tree."
    return f"{text} It is not the given tree."
