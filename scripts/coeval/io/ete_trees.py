"""Our trees as ete3's. Batch jobs must not import this, since ete3 takes a second to load."""

from ete3 import Tree

from coeval.model.species_tree import SpeciesTree


def from_species_tree(tree: SpeciesTree) -> Tree:
    nodes = linked_nodes(tree.parent, tree.name)
    if tree.time is not None:
        for x, node in enumerate(nodes):
            node.add_feature("time", tree.time[x])
            node.dist = tree.time[x] - tree.time[max(tree.parent[x], 0)]
    return nodes[0]


def flatten(root: Tree) -> tuple[list[Tree], list[int]]:
    nodes = list(root.traverse("preorder"))
    number = {id(node): v for v, node in enumerate(nodes)}
    return nodes, [-1, *(number[id(node.up)] for node in nodes[1:])]


def linked_nodes(parent: list[int], name: list[str]) -> list[Tree]:
    nodes = [Tree(name=name[0])]
    for v in range(1, len(parent)):
        nodes.append(nodes[parent[v]].add_child(name=name[v]))
    return nodes
