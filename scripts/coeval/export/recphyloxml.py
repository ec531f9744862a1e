"""Writes a history as recPhyloXML."""

import re
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

from coeval.export.history import History, Kind, Step

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)


def write(history: History) -> str:
    tree, steps = history.species_tree, history.steps
    species = [f"<name>{escape(name)}</name>" for name in tree.name]
    genes = [_gene(step, number, tree.name) for number, step in enumerate(steps)]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<recPhylo xmlns="http://www.recg.org">',
        "<spTree>",
        *_phylogeny(tree.parent, species),
        "</spTree>",
        "<recGeneTree>",
        *_phylogeny([step.lineage.parent for step in steps], genes),
        "</recGeneTree>",
        "</recPhylo>",
    ]
    return printable("\n".join(lines)) + "\n"


def _gene(step: Step, number: int, species: Sequence[str]) -> str:
    branch = quoteattr(species[step.lineage.branch])
    arrival = f"<transferBack destinationSpecies={branch}/>" * step.lineage.arrived
    where = "" if step.kind == Kind.OUTSIDE else f" speciesLocation={branch}"
    name = step.name if step.name not in ("", "NULL") else f"g{number}"
    name = "loss" if step.kind == Kind.LOSS else name
    return f"<name>{escape(name)}</name><eventsRec>{arrival}<{step.kind}{where}/></eventsRec>"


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
