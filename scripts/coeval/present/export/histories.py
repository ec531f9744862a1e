"""The history that is shown for a feasible family, and times for its events."""

from dataclasses import replace
from typing import NamedTuple

from coeval.model.family import Result
from coeval.model.gene_tree import DUPLICATION, GENE, LOSS, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History, HistoryBuilder
from coeval.model.order import PartialOrder
from coeval.model.verdict import Scenario, Status, Transfers, Verdict
from coeval.solver.recorded import required_order

Time = tuple[float, int]
"""The date of the last speciation, and how many events of the lineage have followed it."""


def recorded_if_feasible(result: Result, verdict: Verdict) -> History | None:
    """The recorded history, if the verdict is on the given tree and it can have happened."""
    is_feasible = result.recorded is not None and result.recorded.status == Status.FEASIBLE
    return result.family.history if is_feasible and verdict is result.given else None


def disclaimer(result: Result, verdict: Verdict) -> str:
    """What to say beside a scenario, so that nobody takes it for the recorded history."""
    if result.recorded is None or recorded_if_feasible(result, verdict):
        return ""
    why = "which cannot have happened" if result.recorded.cycle else "which is on the given tree"
    return f"This is a history that coeval found for the labels, not the recorded one, {why}."


class _Step(NamedTuple):
    """What is still to be written of one node of the gene tree."""

    parent: int
    vertex: int
    children: list[int]
    arrival: int | None = None
    has_left: bool = False
    """Whether the copy is outside the sampled species, though its node has a branch."""


def history_of(tree: GeneTree, scenario: Scenario) -> History:
    """The binary history that a scenario stands for, on its tree with speciations named by rank.

    Subtrees with no surviving gene are left out, since the implied losses stand for them. A node
    whose surviving descendants were all transferred away lies in an unsampled lineage.
    """
    place, on, heirs = scenario.place, scenario.species_tree, tree.heirs()
    new = HistoryBuilder(tree, on.with_rank_names())

    def start(parent: int, v: int, arrival: int | None = None) -> _Step:
        return _Step(parent, v, [c for c in tree.children[v] if heirs[c]], arrival)

    def send(parent: int, child: int, donor: int) -> _Step:
        """A transfer to the child's ancestral branch; via an unsampled one if that is the donor."""
        recipient, v = place[child], tree.parent[child]
        assert on.time is not None
        while recipient > 0 and on.time[on.parent[recipient]] >= scenario.time[v]:
            recipient = on.parent[recipient]
        if recipient == donor != OUTSIDE:
            return _Step(parent, v, [child], has_left=True)
        return start(parent, child, None if recipient == OUTSIDE else recipient)

    steps = [start(-1, 0)]
    while steps:
        parent, v, children, arrival, has_left = steps.pop()
        x = OUTSIDE if has_left else place[v]
        leaving = [c for c in children if tree.transferred[c] or place[c] == OUTSIDE]
        like = v if len(children) == heirs[v] and not has_left else -1
        if tree.event[v] == GENE:
            new.add(parent, GENE, x, arrival, v)
        elif not children:
            new.add(parent, LOSS, x)
        elif len(children) == 1 and (not leaving or x == place[children[0]] == OUTSIDE):
            steps.append(start(parent, children[0], arrival))
        elif leaving:
            row = new.add(parent, TRANSFER, x, arrival, like)
            rest = [c for c in children if c != leaving[0]]
            is_last = x == OUTSIDE and len(rest) == 1
            stays = send(row, rest[0], x) if is_last else _Step(row, v, rest, None, has_left)
            steps += send(row, leaving[0], x), stays
        elif tree.event[v] == SPECIATION:
            row = new.add(parent, SPECIATION, x, arrival, like)
            steps += (start(row, c) for c in reversed(children))
        else:
            row = new.add(parent, DUPLICATION, x, arrival, like)
            steps += _Step(row, v, children[1:]), start(row, children[0])
    return new.finish().completed()


def with_an_order(history: History, transfers: Transfers) -> History:
    """A feasible history on its species tree with ranks for times, in an order that it fits."""
    order = PartialOrder(history.on)
    order.take(required_order(history, transfers) or ())
    return replace(history, on=history.on.ranked(order.total()))


def timeline(history: History, transfers: Transfers) -> tuple[list[Time], list[Time]]:
    """When the edge above each node reaches its branch, and when the node happens.

    Everything is as early as the dated species tree allows. The history must fit that tree.
    """
    tree, on, place, arrival = history.tree, history.on, history.place, history.arrival
    assert on.time is not None
    date = on.time
    begins = [(date[above] if above >= 0 else date[0] - 1, 0) for above in (*on.parent, -1)]
    reached: list[Time] = []
    happens: list[Time] = []
    for v, x in enumerate(place):
        last = happens[tree.parent[v]] if v else begins[OUTSIDE]
        reached.append(max(last, begins[arrival.get(v, x)]))
        if tree.event[v] in (GENE, SPECIATION) and x != OUTSIDE:
            happens.append((date[x], 0))
            continue
        waits_for = [reached[v], begins[x]]
        if transfers == Transfers.DIRECT and x != OUTSIDE:
            waits_for += (begins[arrival[c]] for c in tree.children[v] if c in arrival)
        since, events = max(waits_for)
        happens.append((since, events + 1))
    return reached, happens


def as_scenario(history: History, transfers: Transfers) -> Scenario:
    """A feasible history with a whole number for the time of each node of both trees."""
    history = with_an_order(history, transfers)
    on, (_, happens) = history.on, timeline(history, transfers)
    dates = [(date, 0) for date in on.time or ()]
    number = {time: float(i) for i, time in enumerate(sorted({*dates, *happens}), 1)}
    dated = replace(on, time=[number[date] for date in dates])
    return Scenario(dated, [number[time] for time in happens], history.place)
