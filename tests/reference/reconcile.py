"""Lists every history of a tiny family with its chance, straight from the model's definition.

A rooted gene tree is a gene's number or a pair of such trees. A history is a gene's number, "lost",
or (event, branch, first child, second child); in a transfer the second child is the one that goes.
"""

from functools import cache
from itertools import product

from coeval.analysis.reconcile.model import BOTH, DUPLICATE, LEFT, MOVE, RIGHT, SEND


def rooted_trees(splits, genes, clade=None):
    """Each tree that the splits allow, with its weight."""
    clade = splits.clades - 1 if clade is None else clade
    if clade < genes:
        return [(clade, 1.0)]
    return [
        ((a, b), weight * weight_a * weight_b)
        for u, v, w, weight in zip(*vars(splits).values(), strict=True)
        if u == clade
        for (a, weight_a), (b, weight_b) in product(
            rooted_trees(splits, genes, v), rooted_trees(splits, genes, w)
        )
    ]


def may_receive(on, donor):
    if not donor:
        return [*range(1, len(on))]
    unrelated = [
        x for x in range(len(on)) if not on.contains(x, donor) and not on.contains(donor, x)
    ]
    return [x for x in unrelated if on.time is None or on.time[x] > on.time[on.parent[donor]]]


def all_histories(gene_tree, leaf, on, model, as_drawn=False):
    """``as_drawn`` gives the chances of the sampler in an order of speciations.

    It chooses a recipient only among the branches that end after every branch began that the
    lineage or its ancestors were on.
    """
    chance = model.chance

    def begins(x):
        return on.time[on.parent[x]] if x and as_drawn else float("-inf")

    def sent(tree, donor, latest):
        recipients = may_receive(on, donor)
        total = sum(model.receptivity[x] for x in recipients)
        found = [
            (h, p * model.receptivity[x] / total, not as_drawn or on.time[x] > latest)
            for x in recipients
            for h, p in lineage(tree, x, False, latest)
        ]
        in_time = sum(p for _, p, fits in found if fits)
        scale = sum(p for _, p, _ in found) / in_time if in_time else 0
        return [(h, p * scale) for h, p, fits in found if fits]

    @cache
    def lineage(tree, x, may_move, latest):
        scale = 1 if may_move else 1 / (1 - chance[MOVE, x])
        return [(h, p * scale) for h, p in steps(tree, x, may_move, max(latest, begins(x)))]

    def steps(tree, x, may_move, latest):
        def joined(event, step, first, second):
            for (a, p), (b, q) in product(first, second):
                yield (event, x, a, b), chance[step, x] * p * q

        def on_branch(subtree, y):
            return lineage(subtree, y, may_move or subtree != tree, latest)

        lost = [("lost", 1.0)]
        if may_move:
            yield from joined("T", MOVE, lost, sent(tree, x, latest))
        if on.children[x]:
            left, right = on.children[x]
            yield from joined("S", LEFT, on_branch(tree, left), lost)
            yield from joined("S", RIGHT, lost, on_branch(tree, right))
        if isinstance(tree, int):
            if leaf[tree] == x:
                yield tree, chance[BOTH, x]
            return
        for a, b in (tree, tree[::-1]):
            yield from joined("D", DUPLICATE, on_branch(a, x), on_branch(b, x))
            yield from joined("T", SEND, on_branch(a, x), sent(b, x, latest))
            if on.children[x]:
                yield from joined("S", BOTH, on_branch(a, left), on_branch(b, right))

    for x in range(len(on)):
        for history, p in lineage(gene_tree, x, False, float("-inf")):
            yield history, model.origin[x] * p


def simulate(on, rates, completeness, branch, random):
    """One lineage of the undated model, forward in time: its history, or None if no gene is left.

    A history is a step, its branch, and the history of each heir that left a gene.
    """
    x, (event,) = branch, random.choices("SDTL", [1, *rates[:3]])
    if event == "L":
        return None
    if event == "S" and not on.children[x]:
        return (BOTH, x) if random.random() < completeness[x] else None
    heirs = on.children[x] if event == "S" else [x, x]
    if event == "T":
        heirs = [x, random.choice(may_receive(on, x))]
    first, second = (simulate(on, rates, completeness, y, random) for y in heirs)
    if first and second:
        return {"S": BOTH, "D": DUPLICATE, "T": SEND}[event], x, first, second
    if event == "S":
        return (first and (LEFT, x, first)) or (second and (RIGHT, x, second))
    return (MOVE, x, second) if second and event == "T" else first or second
