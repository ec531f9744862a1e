"""Converts coeval's trees to ete3 trees and back."""

from ete3 import Tree

from coeval.io import newick, newick_writer
from coeval.io.ete_trees import from_species_tree, linked_nodes, nodes_of
from coeval.model.branch_names import with_branch_names
from coeval.model.family import FamilyTree
from coeval.model.gene_tree import EVENT_NAMES, GENE, GeneTree
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools import nhx
from coeval.reading.trees import species_trees
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.placing import carried


def to_gene_tree(root: Tree, given: SpeciesTree | None) -> GeneTree:
    """The gene tree of ete3 nodes with ``S`` (or ``species``), ``event`` and ``transferred``."""
    return nhx.read(_as_nhx(root), SpeciesRule(given=given)).tree


def to_family(root: Tree, given: SpeciesTree | None) -> FamilyTree:
    """The family of an ete3 tree, with its places on the given tree or else on ``placed_on``."""
    stored = getattr(root, "placed_on", None)
    stored = None if stored is None else to_species_tree(stored, dated=True)
    written = _as_nhx(root, "place", "arrival")
    reading = nhx.read(written, SpeciesRule(given=given), stored)
    history, on = reading.history, given or stored
    named = on and with_branch_names(on)
    if history and named:
        image = history.on.image_in(named) if history.on.species == named.species else None
        history = carried(history, named, image) if image else None
    return FamilyTree(
        "",
        1,
        history.tree if history else reading.tree,
        on,
        history=history.pruned() if history and getattr(root, "pruned", False) else history,
        named_tree=named,
        tool=getattr(root, "tool", ""),
        tool_transfers=getattr(root, "tool_transfers", None),
    )


def from_family(family: FamilyTree) -> Tree:
    assert family.tree is not None
    root = from_gene_tree(family.tree)
    root.tool, root.tool_transfers = family.tool, family.tool_transfers
    root.sample_of = family.sample_of
    if family.history:
        history, root.pruned = family.history.unpruned(), family.history.whole is not None
        root.placed_on, names = from_species_tree(history.on), [*history.on.name, nhx.OUTSIDE_NAME]
        for v, node in enumerate(root.traverse("preorder")):
            node.add_feature("place", names[history.place[v]])
            if v in history.arrival:
                node.add_feature("arrival", names[history.arrival[v]])
    return root


def _as_nhx(root: Tree, *more: str) -> newick.Newick:
    nodes, parent = nodes_of(root)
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
    nodes, parent = nodes_of(root)
    tree = species_trees.build(parent, [str(n.name) for n in nodes], [""] * len(nodes)).undated()
    if dated and all(hasattr(node, "time") for node in nodes):
        return SpeciesTree(tree.parent, tree.name, [node.time for node in nodes])
    return tree


def from_gene_tree(tree: GeneTree) -> Tree:
    nodes = linked_nodes(tree.parent, tree.name)
    for v, node in enumerate(nodes):
        if tree.event[v] == GENE:
            node.add_feature("S", tree.species_names[tree.species[v]])
        else:
            node.add_feature("event", EVENT_NAMES[tree.event[v]])
        if tree.transferred[v]:
            node.add_feature("transferred", 1)
    return nodes[0]
