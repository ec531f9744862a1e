"""Whether a recorded history can be timed, with a node for every vertex of both trees."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import permutations

from coeval.model.gene_tree import GENE, SPECIATION
from coeval.model.history import OUTSIDE


def can_be_timed(history, transfers):
    earlier, _ = graph(history, transfers)
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError:
        return False
    return not within_a_branch(history, transfers)


def within_a_branch(history, transfers):
    donor = {c: history.place[history.tree.parent[c]] for c in history.arrival}
    return {c for c, x in history.arrival.items() if transfers == "direct" and donor[c] == x >= 0}


def on_cycles(history, transfers):
    """The transfer edges that would have to arrive before they leave."""
    earlier, ends = graph(history, transfers)

    def ancestors(node):
        found, stack = set(), [node]
        while stack:
            stack += (new := earlier[stack.pop()] - found)
            found |= new
        return found

    return within_a_branch(history, transfers) | {
        c for c, (departure, arrival) in ends.items() if arrival in ancestors(departure)
    }


def graph(history, transfers):
    """What is directly before each node, and the two nodes of each transfer."""
    tree, on, earlier, ends = history.tree, history.on, defaultdict(set), {}

    def vertex(v):
        fixed = tree.event[v] in (GENE, SPECIATION) and history.place[v] != OUTSIDE
        return ("species", history.place[v]) if fixed else ("gene", v)

    def before(a, b):
        earlier[b].add(a)

    def inside(node, branch):
        if branch != OUTSIDE:
            before(("species", on.parent[branch]), node)
            before(node, ("species", branch))

    for x in range(len(on)):
        before(("species", on.parent[x]), ("species", x))
    for x, y in permutations(range(len(on)), 2):
        if on.time and on.time[x] < on.time[y]:
            before(("species", x), ("species", y))
    for v, above in enumerate(tree.parent):
        if vertex(v)[0] == "gene":
            inside(vertex(v), history.place[v])
        if not v:
            continue
        start = vertex(above)
        if v in history.arrival:
            if transfers == "indirect" or history.place[above] == OUTSIDE:
                start = "arrival", v
                before(vertex(above), start)
            inside(start, history.arrival[v])
            ends[v] = vertex(above), start
        before(start, vertex(v))
    return earlier, ends
