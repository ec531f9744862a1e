"""Tests that places are those of a history on a species tree, whatever its times."""

from collections.abc import Iterable

from coeval.errors import CheckError
from coeval.model.gene_tree import GENE, SPECIATION, TRANSFER, GeneTree
from coeval.model.history import OUTSIDE, History
from coeval.model.species_tree import SpeciesTree


def check_history(history: History) -> None:
    tree, on, place, arrival = history.tree, history.on, history.place, history.arrival
    end, event = on.end, tree.event
    branches = {*place, *arrival.values()}
    if len(place) != len(tree) or min(branches) < OUTSIDE or max(branches) >= len(on):
        raise CheckError("each gene vertex needs a place on the species tree, or outside it")
    if arrival.keys() != set(tree.transfer_edges()):
        raise CheckError("the transfer edges, and no others, need an arrival")
    leaves = [on.leaf_of.get(name) for name in tree.species_names]
    species, taken, above = tree.species, set(), on.parent
    for v, u in enumerate(tree.parent):
        x = place[v]
        if event[v] == GENE and x != leaves[species[v]]:
            raise CheckError(f"gene vertex {v} is not at its species")
        if not v:
            continue
        start = place[u]
        if v in arrival or x == OUTSIDE:
            if event[u] != TRANSFER and start != OUTSIDE:
                raise CheckError(f"gene vertex {v} leaves its branch without a transfer")
            start = arrival.get(v, start)
        elif event[u] == SPECIATION:
            side = x if above[x] == start else _side(on, start, x)
            if side < 0 or (u, side) in taken:
                raise CheckError(f"the children of gene vertex {u} are not on different sides")
            taken.add((u, side))
            continue
        if x != OUTSIDE and not 0 <= start <= x < end[start]:
            raise CheckError(f"gene vertex {v} is not below the branch that its edge starts on")


def genes_of(tree: GeneTree) -> list[tuple[str, str]]:
    """The name and the species of each."""
    names = tree.species_names
    return [(name, names[s]) for name, s in zip(tree.name, tree.species, strict=True) if s >= 0]


def check_genes(tree: GeneTree, genes: Iterable[tuple[str, str]]) -> None:
    """Tests that a history has each gene of its family once, and no other."""
    if sorted(genes_of(tree)) != sorted(genes):
        raise CheckError("a history does not have just the genes of its family")


def _side(on: SpeciesTree, split: int, x: int) -> int:
    return next((y for y in on.children[split] if split >= 0 and on.contains(y, x)), -1)
