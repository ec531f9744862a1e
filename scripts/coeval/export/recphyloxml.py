"""Writes a history as recPhyloXML."""

import re
from collections.abc import Iterator, Sequence
from xml.sax.saxutils import escape, quoteattr

from coeval.export.history import History, Kind, Step
from coeval.model.gene_tree import GeneTree
from coeval.model.places import OUTSIDE, Places
from coeval.model.species_tree import SpeciesTree

_KINDS = Kind.GENE, Kind.LOSS, Kind.SPECIATION, Kind.DUPLICATION, Kind.DEPARTURE
"""By event."""
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML cannot hold control characters, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)


def write(history: History) -> str:
    tree, steps = history.species_tree, history.steps
    genes = [_gene(step, number, tree.name) for number, step in enumerate(steps)]
    return _document(tree, [step.lineage.parent for step in steps], genes)


def write_placed(tree: GeneTree, places: Places, on: SpeciesTree) -> str:
    """A binary history that has a vertex for each of its losses."""
    clades, last = [], {-1: 0}
    for v, x in enumerate(places.place):
        # A loss outside the sampled species is written on the branch that its lineage left.
        last[v], kind = last[tree.parent[v]] if x == OUTSIDE else x, _KINDS[tree.event[v]]
        kind = Kind.OUTSIDE if x == OUTSIDE and kind != Kind.LOSS else kind
        arrival = places.arrival.get(v, OUTSIDE)
        came = None if arrival == OUTSIDE else on.name[arrival]
        clades.append(_clade(kind, tree.name[v], v, on.name[last[v]], came))
    return _document(on, tree.parent, clades)


def _document(tree: SpeciesTree, parent: Sequence[int], genes: Sequence[str]) -> str:
    species = [f"<name>{escape(name)}</name>" for name in tree.name]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<recPhylo xmlns="http://www.recg.org">',
        "<spTree>",
        *_phylogeny(tree.parent, species),
        "</spTree>",
        "<recGeneTree>",
        *_phylogeny(parent, genes),
        "</recGeneTree>",
        "</recPhylo>",
    ]
    return printable("\n".join(lines)) + "\n"


def _gene(step: Step, number: int, species: Sequence[str]) -> str:
    branch = species[step.lineage.branch]
    return _clade(step.kind, step.name, number, branch, branch if step.lineage.arrived else None)


def _clade(kind: Kind, name: str, number: int, branch: str, came: str | None) -> str:
    arrival = "" if came is None else f"<transferBack destinationSpecies={quoteattr(came)}/>"
    where = "" if kind == Kind.OUTSIDE else f" speciesLocation={quoteattr(branch)}"
    name = "loss" if kind == Kind.LOSS else name if name not in ("", "NULL") else f"g{number}"
    return f"<name>{escape(name)}</name><eventsRec>{arrival}<{kind}{where}/></eventsRec>"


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
