"""Between our trees and ete3's."""

from ete3 import Tree

from coeval.model.branch_names import with_branch_names
from coeval.model.family import Family
from coeval.model.gene_tree import EVENT_NAMES, GENE, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.reading import species_trees
from coeval.reading.gene_species import SpeciesRule
from coeval.reading.placing import carry
from coeval.syntax import newick, newick_writer
from coeval.tools import nhx


def to_gene_tree(root: Tree, given: SpeciesTree | None) -> GeneTree:
    """Nodes carry the attributes of our NHX: ``S`` (or ``species``), ``event``, ``transferred``."""
    return nhx.read(_as_nhx(root), SpeciesRule(given=given)).tree


def to_family(root: Tree, given: SpeciesTree | None) -> Family:
    """With its ``place`` and ``arrival``: on the given tree, or else on its ``placed_on``."""
    stored = getattr(root, "placed_on", None)
    stored = None if stored is None else to_species_tree(stored, dated=True)
    written = _as_nhx(root, "place", "arrival")
    reading = nhx.read(written, SpeciesRule(given=given), stored)
    tree, places, on = reading.tree, reading.places, given or stored
    if places and stored and given:
        image = stored.image_in(given) if stored.species == given.species else None
        tree, places = carry(tree, places, stored, image, given) if image else (tree, None)
    return Family(
        "",
        1,
        tree,
        on,
        places=places,
        named_tree=on and with_branch_names(on),
        tool=getattr(root, "tool", ""),
        tool_transfers=getattr(root, "tool_transfers", None),
    )


def from_family(family: Family) -> Tree:
    assert family.tree is not None
    root, on = from_gene_tree(family.tree), family.named_tree
    root.tool, root.tool_transfers = family.tool, family.tool_transfers
    root.sample_of = family.sample_of
    if family.places and on:
        root.placed_on, names = from_species_tree(on), [*on.name, nhx.OUTSIDE_NAME]
        for v, node in enumerate(root.traverse("preorder")):
            node.add_feature("place", names[family.places.place[v]])
            if v in family.places.arrival:
                node.add_feature("arrival", names[family.places.arrival[v]])
    return root


def _as_nhx(root: Tree, *more: str) -> newick.Newick:
    nodes, parent = _flatten(root)
    comments = []
    for node in nodes:
        tags = {
            "S": getattr(node, "S", None) or getattr(node, "species", None),
            "event": getattr(node, "event", None) or _evoltype(node),
            "transferred": getattr(node, "transferred", None),
            **{key: getattr(node, key, None) for key in more},
        }
        text = "".join(
            f":{k}={newick_writer.quote(str(v))}" for k, v in tags.items() if v is not None
        )
        comments.append(f"[&&NHX{text}]")
    return newick.Newick(parent, [str(node.name) for node in nodes], [], comments)


def _evoltype(node: Tree) -> str | None:
    word = getattr(node, "evoltype", None)
    if word == "L":
        return "speciation" if node.children else "loss"
    return word


def to_species_tree(root: Tree, dated: bool = False) -> SpeciesTree:
    nodes, parent = _flatten(root)
    tree = species_trees.build(parent, [str(n.name) for n in nodes], [""] * len(nodes)).undated()
    if dated and all(hasattr(node, "time") for node in nodes):
        return SpeciesTree(tree.parent, tree.name, [node.time for node in nodes])
    return tree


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
