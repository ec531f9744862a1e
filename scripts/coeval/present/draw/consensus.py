"""A family's consensus tree, with the event, the branch and the support of each node."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from coeval.analysis.consensus import Consensus
from coeval.errors import InputError
from coeval.model.gene_family import GeneFamily
from coeval.model.gene_tree import EVENT_NAMES
from coeval.present.draw.canvas import BLUE, DIM, GREY, INK, MARKERS, PINK, Canvas, label, short

_ROW, _STEP, _TOP, _MOST_GENES = 17, 46, 26, 2000
_COLOURS = {"speciation": INK, "duplication": PINK, "transfer": BLUE}


def draw_consensus(
    tree: Consensus, family: GeneFamily, branches: Sequence[str], title: str, notes: Sequence[str]
) -> Figure:
    """A cladogram, since only some of its edges may have a length."""
    if len(family.genes) > _MOST_GENES:
        raise InputError(
            f"the family has more than {_MOST_GENES:,} genes, too many to draw; write its tree "
            "with coeval export --consensus, and open that in a tree viewer"
        )
    leaves = [v for v, gene in enumerate(tree.gene) if gene >= 0]
    y, height = {v: _TOP + _ROW * float(i) for i, v in enumerate(leaves)}, [0] * len(tree)
    for v in sorted(tree.inner, reverse=True):
        below = tree.children[v]
        y[v], height[v] = (y[below[0]] + y[below[-1]]) / 2, 1 + max(height[c] for c in below)
    x = [_STEP * (height[0] - own + 1.0) for own in height]

    canvas = Canvas()
    canvas.text(0, 0, label(title, 90), 10, weight="bold")
    edges = [[(x[u], y[u]), (x[u], y[v]), (x[v], y[v])] for v, u in enumerate(tree.parent) if v]
    canvas.lines([[(0, y[0]), (x[0], y[0])], *edges], GREY, 1)
    for v in leaves:
        gene, species = family.genes[tree.gene[v]], family.species[tree.gene[v]]
        end = canvas.text(x[v] + 4, y[v], label(gene or species))
        if species not in gene:
            canvas.text(end + 6, y[v], label(species), color=DIM)
    for v in sorted(tree.inner):
        canvas.text(x[v] - 5, y[v] - 5, short(tree.support[v]), 6.5, ha="right")
        if (branch := tree.branch[v]) is not None:
            canvas.text(x[v] - 5, y[v] + 5, label(branches[branch], 10), 6.5, ha="right", color=DIM)
    key = []
    for event, colour in _COLOURS.items():
        if own := [v for v in tree.inner if tree.event[v] == EVENT_NAMES.index(event)]:
            canvas.marks([(x[v], y[v]) for v in sorted(own)], MARKERS[event], colour)
            key.append((MARKERS[event], colour, event))
    canvas.key(0, canvas.bottom + 12, key)
    legend = (
        "Each node has its commonest event. Above its edge stands the share of the histories with "
        "that bipartition, or with that root, and below it the node's commonest branch of the "
        "species tree. Branch lengths are not to scale."
    )
    canvas.notes([legend, *notes])
    return canvas.finish()
