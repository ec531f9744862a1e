"""Between our trees and ete3's."""

from ete3 import Tree

from coeval.model.gene_tree import EVENT_NAMES, GENE, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.reading import species_trees
from coeval.reading.gene_species import SpeciesRule
from coeval.syntax import newick, newick_writer
from coeval.tools import nhx


def to_gene_tree(root: Tree, given: SpeciesTree | None) -> GeneTree:
    """Nodes carry the attributes of our NHX: ``S`` (or ``species``), ``event``, ``transferred``."""
    nodes, parent = _flatten(root)
    comments = []
    for node in nodes:
        tags = {
            "S": getattr(node, "S", None) or getattr(node, "species", None),
            "event": getattr(node, "event", None) or _evoltype(node),
            "transferred": getattr(node, "transferred", None),
        }
        text = "".join(
            f":{k}={newick_writer.quote(str(v))}" for k, v in tags.items() if v is not None
        )
        comments.append(f"[&&NHX{text}]")
    written = newick.Newick(parent, [str(node.name) for node in nodes], [], comments)
    return nhx.read(written, SpeciesRule(given=given)).tree


def _evoltype(node: Tree) -> str | None:
    word = getattr(node, "evoltype", None)
    if word == "L":
        return "speciation" if node.children else "loss"
    return word


def to_species_tree(root: Tree) -> SpeciesTree:
    nodes, parent = _flatten(root)
    return species_trees.build(parent, [str(n.name) for n in nodes], [""] * len(nodes)).undated()


def from_gene_tree(tree: GeneTree) -> Tree:
    nodes = _nodes(tree.parent, tree.name)
    for v, node in enumerate(nodes):
        if tree.event[v] == GENE:
            node.add_feature("S", tree.species_names[tree.species[v]])
        else:
            node.add_feature("event", EVENT_NAMES[tree.event[v]])
        if tree.transferred[v]:
            node.add_feature("transferred", 1)
    return nodes[0]


def from_species_tree(tree: SpeciesTree) -> Tree:
    nodes = _nodes(tree.parent, tree.name)
    if tree.time is not None:
        for x, node in enumerate(nodes):
            node.add_feature("time", tree.time[x])
            node.dist = tree.time[x] - tree.time[max(tree.parent[x], 0)]
    return nodes[0]


def _flatten(root: Tree) -> tuple[list[Tree], list[int]]:
    nodes = list(root.traverse("preorder"))
    number = {id(node): v for v, node in enumerate(nodes)}
    return nodes, [-1, *(number[id(node.up)] for node in nodes[1:])]


def _nodes(parent: list[int], name: list[str]) -> list[Tree]:
    nodes = [Tree(name=name[0])]
    for v in range(1, len(parent)):
        nodes.append(nodes[parent[v]].add_child(name=name[v]))
    return nodes
