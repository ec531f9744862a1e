"""What a repair changed, vertex by vertex and edge by edge, in the user's branch names."""

from collections.abc import Iterator

from coeval.analysis.repair.rebuild import STEM
from coeval.analysis.repair.skeleton import NOWHERE, Skeleton
from coeval.model.gene_tree import DUPLICATION, EVENT_NAMES, SPECIATION
from coeval.model.repair import Change, Costs
from coeval.model.species_tree import SpeciesTree


def changes(
    old: Skeleton, new: Skeleton, free: list[bool], on: SpeciesTree, costs: Costs
) -> Iterator[Change]:
    for i, v in enumerate(old.vertex):
        if not free[i]:
            steps, hops = _steps(new, i, on), new.hops[i]
            cost = costs.change + costs.transfer * len(hops) + costs.loss * (len(steps) - len(hops))
            before, after = (", ".join(s) or "vertical" for s in (_steps(old, i, on), steps))
            yield Change(v, "edge", before, after, cost, old.hops[i], hops)
        if old.event[i] != new.event[i] or old.branch[i] != new.branch[i]:
            cost = costs.duplication * (new.event[i] == DUPLICATION)
            before, after = _event(old, i, on), _event(new, i, on)
            yield Change(v, "vertex", before, after, cost, branch=new.branch[i])


def dropped(part: int) -> Change:
    if part == STEM:
        return Change(0, "dropped", "the steps above the first split", "")
    return Change(part, "dropped", "a lineage that left no gene", "")


def _event(skeleton: Skeleton, i: int, on: SpeciesTree) -> str:
    x = skeleton.branch[i]
    return f"{EVENT_NAMES[skeleton.event[i]]} on {'no branch' if x == NOWHERE else on.name[x]}"


def _steps(skeleton: Skeleton, i: int, on: SpeciesTree) -> list[str]:
    """The transfers and losses on the edge above a node, in words."""
    above, name, steps = skeleton.parent[i], on.name, []
    at, is_past = skeleton.branch[above], skeleton.event[above] == SPECIATION
    for number, (donor, recipient) in enumerate((*skeleton.hops[i], (skeleton.branch[i], None))):
        lost, x = [], donor
        while x > at != NOWHERE and not (is_past and on.parent[x] == at):
            lost.append(sum(on.children[on.parent[x]]) - x)
            x = on.parent[x]
        steps += [f"loss on {name[x]}" for x in reversed(lost)]
        if recipient is not None:
            steps.append(f"transfer {on.route_in_words(donor, recipient)}")
            if donor != NOWHERE and (number or not skeleton.moved[i]):
                steps.append(f"loss on {name[donor]}")
            at, is_past = recipient, False
    return steps
