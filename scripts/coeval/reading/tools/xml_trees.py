"""Cuts recPhyloXML or phyloXML into its trees, and reads the species trees of both."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import TextIO

from coeval.errors import InputError
from coeval.io import limits, xml
from coeval.io.piece import Piece
from coeval.io.xml import landmarks, text_of
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools.tool import Layout
from coeval.reading.trees import species_trees

SPECIES_TREE_SEPARATOR = "\0"
UNSAMPLED = "UNSAMPLED"
"""A leaf of the species tree that stands for all extinct and unsampled lineages."""
TAXON = ("taxonomy/code", "taxonomy/scientific_name", "taxonomy/common_name", "taxonomy/id")
_BOUNDS = "phylogeny|spTree|recGeneTree|recPhylo|phyloxml"
_SIGN = re.compile(rf"<(?:[\w.-]+:)?(?:{_BOUNDS}|eventsRec)\b")


def shows(head: str) -> bool:
    start = head.lstrip()
    if start.startswith("<"):
        return bool(_SIGN.search(head)) or "<!ENTITY" in head
    return not start.startswith(("(", "{")) and "<clade" in head and bool(_SIGN.search(head))


@lru_cache(maxsize=16)
def species_tree(text: str, living: bool = False) -> SpeciesTree:
    if living:
        tree = species_tree(text)
        others = tree.species - {UNSAMPLED}
        return tree.restrict(others) if others and UNSAMPLED in tree.species else tree
    clades = xml.parse(text)
    names = [text_of(clade, "name", *TAXON) for clade in clades.element]
    lengths = [text_of(e, "branch_length") or e.get("branch_length", "") for e in clades.element]
    return species_trees.build(clades.parent, names, lengths)


def cut(stream: TextIO) -> Iterator[Piece]:
    """Gene trees, each with the species trees that came before it as its context."""
    following, context = iter(_species_trees_if_last(stream)), ""
    for is_species, group in groupby(_phylogenies(stream), itemgetter(1)):
        if is_species:
            context = _joined(group)
            continue
        context = next(following, context)
        for piece, _ in group:
            piece.context = context
            yield piece


def _species_trees_if_last(stream: TextIO) -> list[str]:
    """The species trees after each run of gene trees, in the few files that put them last."""
    runs: list[str] = []
    with suppress(InputError):  # it is raised again, after the trees that come before it
        for is_species, group in groupby(_phylogenies(stream), itemgetter(1)):
            if is_species and not runs:
                break
            runs.append(_joined(group) if is_species else "")
    stream.seek(0)
    return [] if len(runs) % 2 else runs[1::2]


def _joined(species: Iterable[tuple[Piece, bool]]) -> str:
    return SPECIES_TREE_SEPARATOR.join(piece.text for piece, _ in species)


def cut_species(stream: TextIO) -> Iterator[Piece]:
    """The trees that are not reconciled gene trees."""
    for piece, _ in _phylogenies(stream):
        if piece.text and "eventsRec" not in piece.text:
            yield piece


def _phylogenies(stream: TextIO) -> Iterator[tuple[Piece, bool]]:
    enclosing: list[str] = []
    parts: list[str] | None = None
    start, line, size, in_species, trees = 1, 1, 0, False, 0
    header, in_header = "", False

    for text, closing, tag in landmarks(stream, _BOUNDS):
        if tag:
            in_header = tag == "recPhylo" and not closing
        if in_header:
            header = (text if tag else header + text)[:1000]
        if parts is not None and tag:
            if closing and tag == "phylogeny":
                parts.append(text)
                tag = ""
            yield Piece(start, "".join(parts), header=header), in_species
            parts = None
        elif parts is not None:
            parts.append(text)
            size += len(text)
            limits.check_characters(size)
        if tag == "phylogeny" and not closing:
            parts, start, size, trees = [text], line, 0, trees + 1
        elif tag == "phylogeny" or (tag == "recGeneTree" and closing and not trees):
            problem = "a tree lacks its <phylogeny> tag; restore the file from the tool's output"
            yield Piece(line, "", problem=problem), False
            trees += 1
        elif tag and not text.endswith("/>"):
            in_species = tag == "spTree" and not closing
            trees = 0 if tag == "recGeneTree" else trees
            if not closing:
                enclosing.append(tag)
            elif tag in enclosing:
                del enclosing[enclosing.index(tag) :]
        line += text.count("\n")
    if parts is not None:
        yield Piece(start, "".join(parts)), False
    elif enclosing:
        problem = f"the file ends before </{enclosing[0]}>, so trees may be missing; copy it again"
        yield Piece(line, "", problem=problem), False


XML = Layout(
    "xml",
    shows,
    cut,
    parse=lambda piece: xml.parse(piece.text),
    may_be_bare=True,
    cut_species=cut_species,
    species_tree=lambda piece: species_tree(piece.text),
    only_species=lambda head: "spTree" in head,
    extinct=lambda _piece: {UNSAMPLED},
)
