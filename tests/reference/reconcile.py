"""Lists every history of a tiny family with its chance, straight from the model's definition.

A rooted gene tree is a gene's number or a pair of such trees. A history is a gene's number, "lost",
or (event, branch, first child, second child); in a transfer the second child is the one that goes.
"""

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
    if on.time is None:
        return [x for x in range(len(on)) if not on.contains(x, donor)]
    begins = on.time[on.parent[donor]] if donor else float("-inf")
    return [x for x in range(len(on)) if x != donor and on.time[x] > begins]


def all_histories(gene_tree, leaf, on, model):
    chance = model.chance

    def sent(tree, donor):
        recipients = may_receive(on, donor)
        total = sum(model.appeal[x] for x in recipients)
        for x in recipients:
            yield from ((h, p * model.appeal[x] / total) for h, p in lineage(tree, x, False))

    def lineage(tree, x, may_move):
        scale = 1 if may_move else 1 / (1 - chance[MOVE, x])
        return [(history, p * scale) for history, p in steps(tree, x, may_move)]

    def steps(tree, x, may_move):
        def joined(event, step, first, second):
            for (a, p), (b, q) in product(first, second):
                yield (event, x, a, b), chance[step, x] * p * q

        lost = [("lost", 1.0)]
        if may_move:
            yield from joined("T", MOVE, lost, sent(tree, x))
        if on.children[x]:
            left, right = on.children[x]
            yield from joined("S", LEFT, lineage(tree, left, may_move), lost)
            yield from joined("S", RIGHT, lost, lineage(tree, right, may_move))
        if isinstance(tree, int):
            if leaf[tree] == x:
                yield tree, chance[BOTH, x]
            return
        for a, b in (tree, tree[::-1]):
            yield from joined("D", DUPLICATE, lineage(a, x, True), lineage(b, x, True))
            yield from joined("T", SEND, lineage(a, x, True), sent(b, x))
            if on.children[x]:
                yield from joined("S", BOTH, lineage(a, left, True), lineage(b, right, True))

    for x in range(len(on)):
        for history, p in lineage(gene_tree, x, False):
            yield history, model.origin[x] * p
