"""A short notation for histories with places, written out as the files of tools.

``S@ab(A, T@B(x@B, >A))``: S, D and T are events on a branch, O is a split outside the species
tree, x is a loss, and a name is a gene of that species. ``>`` marks a transfer into the child's
own branch, and ``>ab:`` one into the branch ab.
"""

import re

from ete3 import Tree

from coeval.io.newick_writer import write_dated
from coeval.io.xml import parse
from coeval.model.branch_names import with_branch_names
from coeval.model.family import FamilyTree
from coeval.reading.tools import recphyloxml
from coeval.reading.trees import species_trees
from coeval.reading.trees.reading import Aids
from tests.trees import random_species_tree

CHAIN = "T@A(A,>T@C(C,>S@ab(A,B)))"
"""A gene goes from A by way of C to the ancestor of A."""
ONLY_PLACES = "T@A(A,>T@C(C,>S@ab(x@A,B)))"
"""The same, but the last copy could as well have gone to B."""
SPECIES = "((A:1,B:1)ab:2,(C:2,D:2)cd:1)r;"
_TAGS = {"S": "speciation", "D": "duplication", "T": "branchingOut", "O": "bifurcationOut"}
_TOKEN = re.compile(r"(>(?:(\w+):)?)?(?:([SDTx])@(\w+)|(O)(?=\()|(\w[\w.]*))(\(?)|\)")


def gene_xml(text):
    parts, genes = [], 0
    for token in _TOKEN.finditer(text):
        moved, arrival, event, branch, outside, species, opens = token.groups()
        if token[0] == ")":
            parts.append("</clade>")
            continue
        genes += bool(species)
        tag = "leaf" if species else _TAGS.get(event or outside, "loss")
        where = "" if outside else f' speciesLocation="{branch or species}"'
        back = f'<transferBack destinationSpecies="{arrival or branch or species}"/>' * bool(moved)
        name = f"{species}_{genes}" if species else "NULL"
        parts.append(f"<clade><name>{name}</name><eventsRec>{back}<{tag}{where}/></eventsRec>")
        parts.append("" if opens else "</clade>")
    return f'<recGeneTree><phylogeny rooted="true">{"".join(parts)}</phylogeny></recGeneTree>'


def species_xml(node):
    return f"<clade><name>{node.name}</name>{''.join(map(species_xml, node.children))}</clade>"


def xml(text, species=SPECIES):
    stored = f"<spTree><phylogeny>{species_xml(Tree(species, format=1))}</phylogeny></spTree>"
    return f"<recPhylo>\n{stored}\n{gene_xml(text)}\n</recPhylo>\n"


def history(text, species=SPECIES, dates=False):
    """As coeval reads it from recPhyloXML."""
    on = species_trees.from_newick(species)
    on = on if dates else on.undated()
    clades = parse(re.sub("</?recGeneTree>", "", gene_xml(text)))
    reading = recphyloxml.reading_of(recphyloxml.draft_of(clades), Aids(), on)
    assert reading.history, reading.note
    return reading.history


def family_of(history, recorded=True):
    on = history.on
    return FamilyTree(
        "f", 1, history.tree, on, history=history if recorded else None, named_tree=on
    )


def random_history(random, species="ABCDE", size=7, outside=0.08, dates=False):
    """Sound but for time: a transfer may go to any branch."""
    on = with_branch_names(random_species_tree(random, species))

    def grow(x, budget):
        name, below, draw = on.name[x], on.children[x], random.random()
        share = random.randint(0, max(budget - 1, 0))
        if budget > 0 and draw < 0.4:
            stays = f"x@{name}" if random.random() < 0.3 else grow(x, share)
            if random.random() < outside:
                return f"T@{name}({stays},O({sent(0)},{sent(budget - share - 1)}))"
            return f"T@{name}({stays},{sent(budget - share - 1)})"
        if budget > 0 and draw < 0.5:
            return f"D@{name}({grow(x, share)},{grow(x, budget - share - 1)})"
        if not below:
            return name
        sides = [grow(below[0], share), grow(below[1], budget - share - 1)]
        if budget < 1 or random.random() < 0.3:
            lost = random.randrange(2)
            sides[lost] = f"x@{on.name[below[lost]]}"
        return f"S@{name}({','.join(sides)})"

    def sent(budget):
        return ">" + grow(random.randrange(len(on)), budget)

    return history(
        grow(random.choice([0, random.randrange(len(on))]), size), write_dated(on), dates
    )
