"""One small history, written by us in the manner of each tool.

speciation ─┬─ duplication ─┬─ speciation(A_1, B_1)          on ((A,B)ab,C)r
            │               └─ A_2
            └─ transfer ────┬─ C_1
                            └> B_2
"""

import json

SPECIES_TREE = "((A:1,B:1)ab:1,C:2)r;\n"
WITH_TRANSFER = "S(D(S(A,B),A),T(C,>B))"
FILLED_IN = "S(D(S(A,B),S(x,A)),T(C,>B))"
WITHOUT_TRANSFER = "S(D(S(A,B),A),C)"

NHX = (
    "(((A_1[&&NHX:S=A],B_1[&&NHX:S=B])[&&NHX:event=speciation],A_2[&&NHX:S=A])"
    "[&&NHX:event=duplication],(C_1[&&NHX:S=C],B_2[&&NHX:S=B:transferred=1])"
    "[&&NHX:event=transfer])[&&NHX:event=speciation];\n"
)


def clade(name, events, *children):
    below = "".join(children)
    return f"<clade><name>{name}</name>\n<eventsRec>{events}</eventsRec>\n{below}</clade>\n"


def leaf(name, before=""):
    return clade(name, f'{before}<leaf speciesLocation="{name[0]}"/>')


def recphyloxml(*trees, species=True):
    sp = (
        "<spTree><phylogeny><clade><name>r</name><clade><name>ab</name><clade><name>A</name></clade>"
        "<clade><name>B</name></clade></clade><clade><name>C</name></clade></clade></phylogeny>"
        "</spTree>\n"
    )
    body = "".join(f"<recGeneTree>\n<phylogeny>\n{t}</phylogeny>\n</recGeneTree>\n" for t in trees)
    return f"<recPhylo>\n{sp * species}{body}</recPhylo>\n"


ARRIVAL = '<transferBack destinationSpecies="B"/>'
XML_TREE = clade(
    "NULL",
    '<speciation speciesLocation="r"/>',
    clade(
        "NULL", "<duplication/>", clade("", "<speciation/>", leaf("A_1"), leaf("B_1")), leaf("A_2")
    ),
    clade("NULL", '<branchingOut speciesLocation="C"/>', leaf("C_1"), leaf("B_2", ARRIVAL)),
)
XML = recphyloxml(XML_TREE)


def _generax(place, duplication="N", transfer="N"):
    return f":0.1[&&NHX:S={place}:D={duplication}:H={transfer}:B=0.1]"


GENERAX = (
    f"(((A_1{_generax('A')},B_1{_generax('B')})n1{_generax('ab')},A_2{_generax('A')})n2"
    f"{_generax('ab', 'Y')},(C_1{_generax('C')},B_2{_generax('B')})n3{_generax('C', 'N', 'Y@C@B')})"
    f"n4{_generax('r')};"
)
NOTUNG = (
    "(((A_1[&&NHX:S=A],B_1[&&NHX:S=B])n1[&&NHX:S=ab],A_2[&&NHX:S=A])n2[&&NHX:S=ab:D=Y],"
    "(C_1[&&NHX:S=C],B_2[&&NHX:S=B:H=Y@C@B])n3[&&NHX:S=C])n4[&&NHX:S=r];\n"
    "[&&NOTUNG-SPECIES-TREE((A,B)ab,C)r]\n[&&NOTUNG-PARAMETERS:INFERTRANSFERS=Y:VERSION=2.7]\n"
)
RANGER = """
 ------------ Reconciliation for Gene Tree 1 (rooted) -------------
Species Tree:
((A,B)n2,C)n1;

Gene Tree:
(((A_1,B_1)m3,A_2)m2,(C_1,B_2)m4)m1;

Reconciliation:
A_1: Leaf Node
B_1: Leaf Node
m3 = LCA[A_1, B_1]: Speciation, Mapping --> n2
A_2: Leaf Node
m2 = LCA[A_1, A_2]: Duplication, Mapping --> n2
C_1: Leaf Node
B_2: Leaf Node
m4 = LCA[C_1, B_2]: Transfer, Mapping --> C, Recipient --> B
m1 = LCA[A_1, B_2]: Speciation, Mapping --> n1

The minimum reconciliation cost is: 6 (Duplications: 1, Transfers: 1, Losses: 1)
"""


def ale(*trees, dated=False, species="((A:1,B:1)1:1,C:2)2;"):
    kind = "ALEml" if dated else "ALEml_undated"
    body = (
        f"reconciled G:\t{trees[0]}"
        if dated
        else f"{len(trees)} reconciled G-s:\n\n" + "\n".join(trees)
    )
    head = f"#{kind} using ALE v1.0\n\nS:\t{species}\n\nInput ale from:\tx.ale"
    return f"{head}\n{body}\n# of\tTransfers\n"


ALE_TREE = "(((A_1:1,B_1:1).1:1,A_2:1).D@1:1,(C_1:1,B_2:1).T@C->B:1).2:0;"
ALE_DATED_TREE = "(((A_1:1,B_1:1).1:1,A_2:1)D@1|1:1,(C_1:1,B_2@0|B:1)T@0|C:1).2:0;"


def _node(label, event, place, *children, moved=0):
    fields = {"label": label, "event": event, "reconc": place, "transferred": moved}
    return fields | {f"_child{i}": child for i, child in enumerate(children)}


ASYMMETREE = json.dumps(
    _node(
        0,
        "S",
        "r",
        _node(
            1,
            "D",
            ["r", "ab"],
            _node(2, "S", "ab", _node(3, "S", "A"), _node(4, "S", "B")),
            _node(5, "S", "A"),
        ),
        _node(6, "H", ["r", "C"], _node(7, "S", "C"), _node(8, "S", "B", moved=1)),
    )
)
TC_RECON = "((A,B),C)\n(((a1[A],b1[B])S,a2[A])D,(c1[C],[t]b2[B])H)S\n"


def _tagged(gene, speciation, duplication):
    a1, b1, a2, c1 = (f"{n}[&&NHX:{gene}={n[0]}]" for n in ("A_1", "B_1", "A_2", "C_1"))
    s, d = f"[&&NHX:{speciation}]", f"[&&NHX:{duplication}]"
    return f"((({a1},{b1}){s},{a2}){d},{c1}){s};\n"


PANTHER = (
    "(((AN3:1,AN4:1):1[&&NHX:Ev=0>1:ID=AN2],AN5:1):1[&&NHX:Ev=1>0:ID=AN1],AN6:1)[&&NHX:Ev=0>1];\n"
    "AN3:A|Gene=1|UniProtKB=P1;\nAN4:B|Gene=2|UniProtKB=P2;\nAN5:A|Gene=3|UniProtKB=P3;\n"
    "AN6:C|Gene=4|UniProtKB=P4;\n"
)


def _phylo(event, *children):
    if not children:
        return f"<clade><name>{event}</name><taxonomy><code>{event[0]}</code></taxonomy></clade>"
    return f"<clade><events><{event}>1</{event}></events>{''.join(children)}</clade>"


PHYLOXML = (
    '<phyloxml xmlns="http://www.phyloxml.org"><phylogeny rooted="true">'
    + _phylo(
        "speciations",
        _phylo("duplications", _phylo("speciations", _phylo("A_1"), _phylo("B_1")), _phylo("A_2")),
        _phylo("C_1"),
    )
    + "</phylogeny></phyloxml>"
)

# name: (text, the tree that it holds, whether it stores a species tree)
FORMATS = {
    "nhx": (NHX, WITH_TRANSFER, False),
    "recphyloxml": (XML, WITH_TRANSFER, True),
    "generax": (GENERAX, WITH_TRANSFER, False),
    "notung": (NOTUNG, WITH_TRANSFER, True),
    "ranger": (RANGER, WITH_TRANSFER, True),
    "ale": (ale(ALE_TREE), FILLED_IN, True),
    "ale dated": (ale(ALE_DATED_TREE, dated=True), FILLED_IN, True),
    "asymmetree": (ASYMMETREE, WITH_TRANSFER, False),
    "tc-recon": (TC_RECON, WITH_TRANSFER, True),
    "ensembl": (_tagged("S", "D=N", "DD=Y"), WITHOUT_TRANSFER, False),
    "phyldog": (_tagged("Ev=S:S", "Ev=S", "Ev=D"), WITHOUT_TRANSFER, False),
    "ete3": (_tagged("species", "evoltype=S", "evoltype=D"), WITHOUT_TRANSFER, False),
    "panther": (PANTHER, WITHOUT_TRANSFER, False),
    "phyloxml": (PHYLOXML, WITHOUT_TRANSFER, False),
    "newick": ("(((A_1,B_1)S,A_2)D,C_1)S;\n", WITHOUT_TRANSFER, False),
}
