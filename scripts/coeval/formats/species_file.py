"""Reads a species tree from a file of its own, or from the output of a tool that stores one."""

from itertools import islice
from pathlib import Path

from coeval.errors import InputError
from coeval.formats import (
    ale,
    asymmetree,
    newick,
    newick_file,
    nexus,
    phyloxml,
    species_trees,
    xml_file,
)
from coeval.formats.piece import TextError
from coeval.formats.side_files import cached_by_content
from coeval.formats.sniff import Layout, head_of, sniff
from coeval.formats.text import open_text, whole
from coeval.model.species_tree import SpeciesTree


def read_species_tree(path: Path) -> SpeciesTree:
    with open_text(path) as stream:
        layout = sniff(head_of(stream))
        if layout == Layout.JSON:
            return asymmetree.species_tree(whole(stream))
        cutters = {Layout.XML: xml_file.cut_species, Layout.NEXUS: nexus.cut, Layout.ALE: ale.cut}
        pieces = list(islice(cutters.get(layout or Layout.NEWICK, newick_file.cut)(stream), 2))
    if layout == Layout.ALE and pieces and pieces[0].context:
        return species_trees.from_newick(pieces[0].context.partition("\n")[2])
    if len(pieces) != 1 or not pieces[0].text:
        amount = "more than one tree" if len(pieces) > 1 else "no tree"
        raise InputError(f"it holds {amount}; give a file with one rooted tree, in Newick or NEXUS")
    piece = pieces[0]
    try:
        if layout == Layout.XML:
            return phyloxml.species_tree(piece.text)
        tree = nexus.parse(piece) if layout == Layout.NEXUS else newick.parse(piece.text)
    except TextError as error:
        raise InputError(f"{piece.place(error.offset)}: {error}") from None
    return species_trees.from_parsed(tree)


_cached = cached_by_content(read_species_tree)


def stored_species_tree(path: Path | None) -> SpeciesTree | None:
    return None if path is None else _cached(path)
