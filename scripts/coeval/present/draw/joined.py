"""The histories of several families as one, so that they get one order of time and one layout."""

from collections.abc import Sequence

from coeval.model.gene_tree import TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History


def joined(histories: Sequence[History]) -> tuple[History, list[int]]:
    """Hangs histories from a new root outside the species tree. Also returns where each starts.

    All must be complete, and on the same tree.
    """
    names = sorted({name for history in histories for name in history.tree.species_names})
    number = {name: i for i, name in enumerate(names)}
    parent, event, transferred, name, species = [-1], [TRANSFER], [False], [""], [-1]
    place, arrival, roots = [OUTSIDE], dict[int, int](), []
    for history in histories:
        tree, root = history.tree, len(parent)
        roots.append(root)
        parent += [0, *(root + above for above in tree.parent[1:])]
        event += tree.event
        transferred += [history.place[0] != OUTSIDE, *tree.transferred[1:]]
        name += tree.name
        species += [s if s < 0 else number[tree.species_names[s]] for s in tree.species]
        place += history.place
        arrival |= {root + edge: x for edge, x in history.arrival.items()}
        if transferred[root]:
            arrival[root] = history.place[0]
    genes = GeneTree(parent, event, transferred, name, species, names)
    return History(genes, histories[0].on, place, arrival, complete=True), roots
