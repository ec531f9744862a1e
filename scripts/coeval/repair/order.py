"""The one order of speciations that all repairs of a run fit."""

from coeval.model.species_tree import SpeciesTree


def in_one_order(dated: SpeciesTree) -> SpeciesTree:
    """The tree with ranks for times: the root's is 1, and the leaves share the last.

    Equal dates go by the tree's preorder.
    """
    assert dated.time is not None
    inner = sorted((x for x in range(len(dated)) if dated.children[x]), key=dated.time.__getitem__)
    rank = {x: number for number, x in enumerate(inner, 1)}
    return SpeciesTree(
        dated.parent, dated.name, [rank.get(x, len(inner) + 1) for x in range(len(dated))]
    )
