"""A short notation for histories with places, written out as the files of tools.

``S@ab(A, T@B(x@B, >A))``: S, D and T are events on a branch, O is a split outside the species
tree, x is a loss, and a name is a gene of that species. ``>`` marks a transfer into the child's
own branch, and ``>ab:`` one into the branch ab.
"""

import re

from ete3 import Tree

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
