"""The picture that suits a verdict."""

from matplotlib.figure import Figure

from coeval.draw.chain import draw_chain
from coeval.draw.conflict import draw_conflict
from coeval.draw.scenario import draw_scenario
from coeval.explain.chain import chain_of, recorded_paragraphs
from coeval.explain.story import paragraphs_of
from coeval.model.family import Result
from coeval.model.verdict import Verdict


def draw_family(name: str, result: Result, verdict: Verdict, with_story: bool) -> Figure:
    tree = result.family.tree
    assert tree is not None
    sample = f", sample {result.family.position}" * result.family.naming.sampled
    where = " on the given tree" * (verdict is result.given)
    title = f"{name}{sample}: {verdict.status}{where}"
    if verdict.scenario is not None:
        return draw_scenario(tree, verdict.scenario, title)
    return draw_conflict(tree, verdict, title, paragraphs_of(result, verdict) if with_story else ())


def draw_recorded(name: str, result: Result, with_story: bool) -> Figure:
    tree = result.family.named_tree
    assert tree is not None
    sample = f", sample {result.family.position}" * result.family.naming.sampled
    ways = [(link.donor, link.recipient) for link in chain_of(result)]
    story = recorded_paragraphs(result) if with_story else ()
    return draw_chain(tree, ways, f"{name}{sample}: time_conflict as recorded", story)
