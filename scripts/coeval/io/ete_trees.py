"""Our trees as ete3's. Batch jobs must not import this, since ete3 takes a second to load."""

from operator import attrgetter

from ete3 import Tree

from coeval.model.preorder import flatten
from coeval.model.species_tree import SpeciesTree


def from_species_tree(tree: SpeciesTree) -> Tree:
    nodes = linked_nodes(tree.parent, tree.name)
    if tree.time is not None:
        for x, node in enumerate(nodes):
            node.add_feature("time", tree.time[x])
            node.dist = tree.time[x] - tree.time[max(tree.parent[x], 0)]
    return nodes[0]


def nodes_of(root: Tree) -> tuple[list[Tree], list[int]]:
    return flatten(root, attrgetter("children"))


def linked_nodes(parent: list[int], name: list[str]) -> list[Tree]:
    nodes = [Tree(name=name[0])]
    for v in range(1, len(parent)):
        nodes.append(nodes[parent[v]].add_child(name=name[v]))
    return nodes
