"""Writes a history as recPhyloXML."""

from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

from coeval.io.xml import printable
from coeval.model.gene_tree import LOSS, UNSEQUENCED
from coeval.model.history import OUTSIDE, History
from coeval.model.verdict import Transfers

_TAGS = "leaf", "loss", "speciation", "duplication", "branchingOut"
"""The XML tag of each event code."""
_STEM = "The family begins outside the species tree. The first clade and its loss stand for that."


def write(history: History, transfers: Transfers, remark: str = "") -> str:
    """The XML of a history with every step. A comment in it tells coeval the kind of transfer."""
    model = f"coeval: transfers={transfers}" + (" pruned" if history.whole is not None else "")
    history = history.completed().unpruned()
    remarks = [model, remark] if remark else [model]
    if history.place[0] == OUTSIDE:
        remarks.append(_STEM)
    species = [f"<name>{escape(name)}</name>" for name in history.on.name]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<recPhylo xmlns="http://www.recg.org">',
        *(f"<!-- {text} -->" for text in remarks),
        "<spTree>",
        *_phylogeny(history.on.parent, species),
        "</spTree>",
        "<recGeneTree>",
        *_phylogeny(*_gene_clades(history)),
        "</recGeneTree>",
        "</recPhylo>",
    ]
    return printable("\n".join(lines)) + "\n"


def _gene_clades(history: History) -> tuple[list[int], list[str]]:
    """The parent and the content of each clade."""
    tree, branch = history.tree, [*map(quoteattr, history.on.name)]
    clades = []
    for v, (event, x) in enumerate(zip(tree.event, history.last_branches(), strict=True)):
        name = tree.name[v] if tree.name[v] not in ("", "NULL") else f"g{v}"
        text = f"<{_TAGS[event]} speciesLocation={branch[x]}/>"
        if history.place[v] == OUTSIDE and event != LOSS:
            text = "<bifurcationOut/>"
        if (arrival := history.arrival.get(v, OUTSIDE)) != OUTSIDE:
            text = f"<transferBack destinationSpecies={branch[arrival]}/>{text}"
        clades.append(_clade("loss" if event == LOSS and name != UNSEQUENCED else name, text))
    if history.place[0] != OUTSIDE:
        return tree.parent, clades
    # Viewers cannot place a root that has no branch.
    stem = [
        _clade(name, f"<{tag} speciesLocation={branch[0]}/>")
        for name, tag in (("outside", "branchingOut"), ("loss", "loss"))
    ]
    return [-1, 0, 0, *(above + 2 for above in tree.parent[1:])], stem + clades


def _clade(name: str, events: str) -> str:
    return f"<name>{escape(name)}</name><eventsRec>{events}</eventsRec>"


def _phylogeny(parent: Sequence[int], contents: Sequence[str]) -> Iterator[str]:
    yield '<phylogeny rooted="true">'
    path: list[int] = []
    for v, above in enumerate(parent):
        while path and path[-1] != above:
            path.pop()
            yield "</clade>"
        path.append(v)
        yield f"<clade>{contents[v]}"
    yield from ["</clade>"] * len(path)
    yield "</phylogeny>"
