"""Whether a recorded history can be timed, with a node for every vertex of both trees."""

from graphlib import CycleError, TopologicalSorter
from itertools import permutations

from coeval.model.gene_tree import GENE, SPECIATION
from coeval.model.places import OUTSIDE


def can_be_timed(tree, places, on, transfers):
    order = TopologicalSorter()

    def vertex(v):
        fixed = tree.event[v] in (GENE, SPECIATION) and places.place[v] != OUTSIDE
        return ("species", places.place[v]) if fixed else ("gene", v)

    def before(a, b):
        order.add(b, a)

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
            inside(vertex(v), places.place[v])
        if not v:
            continue
        start = vertex(above)
        if v in places.arrival:
            if transfers == "indirect" or places.place[above] == OUTSIDE:
                start = "arrival", v
                before(vertex(above), start)
            elif places.place[above] == places.arrival[v]:
                return False
            inside(start, places.arrival[v])
        before(start, vertex(v))
    try:
        order.prepare()
    except CycleError:
        return False
    return True
