"""One module a tool. The rest of coeval asks this list, and names no tool.

docs/development.md shows how to add one.
"""

import re
from dataclasses import replace
from functools import cache, partial
from typing import Any

from coeval.errors import InputError
from coeval.io import limits, newick_file
from coeval.io.piece import Piece
from coeval.reading.tools import (
    ale,
    ale_observe,
    alerax,
    asymmetree,
    beast,
    decostar,
    eccetera,
    ensembl,
    ete3_nhx,
    generax,
    iqtree,
    mrbayes,
    newick,
    nhx,
    notung,
    orthofinder,
    orthologues,
    orthoxml,
    pairs,
    panther,
    pargenes,
    phyldog,
    phylobayes,
    phyloxml,
    phyml,
    proteinortho,
    ranger,
    rax_runs,
    raxml,
    recphyloxml,
    sagephy,
    tcrecon,
    treerecs,
    zombi,
)
from coeval.reading.tools.tool import Layout, Reader, Tool
from coeval.reading.tools.xml_trees import XML
from coeval.reading.trees import bare
from coeval.reading.trees.bare import BareTree
from coeval.reading.trees.reading import Aids, Reading

TOOLS = (
    nhx.TOOL,
    recphyloxml.EXPORTS,
    orthoxml.TOOL,
    proteinortho.TOOL,
    orthologues.TOOL,
    pairs.TOOL,
    zombi.TOOL,
    notung.TOOL,
    treerecs.TOOL,
    generax.TOOL,
    alerax.TOOL,
    rax_runs.TOOL,
    decostar.TOOL,
    eccetera.TOOL,
    ale.TOOL,
    ale_observe.TOOL,
    ranger.TOOL,
    panther.TOOL,
    phyldog.TOOL,
    ete3_nhx.TOOL,
    ensembl.TOOL,
    sagephy.TOOL,
    asymmetree.TOOL,
    tcrecon.TOOL,
    orthofinder.TOOL,
    pargenes.TOOL,
    iqtree.TOOL,
    phyml.TOOL,
    beast.TOOL,
    raxml.TOOL,
    mrbayes.TOOL,
    phylobayes.TOOL,
    recphyloxml.TOOL,
    phyloxml.TOOL,
    newick.TOOL,
)
"""The first that claims a file or a tree gets it, so the general formats come last."""

_TRAILER = re.compile(rf"\s*+(?:{'|'.join(tool.trailer for tool in TOOLS if tool.trailer)})")
_cut_newick = partial(newick_file.cut, trailer=_TRAILER)
NEWICK = replace(newick.NEWICK, cut=_cut_newick, cut_species=_cut_newick, read_as=newick.NEWICK)
_OWN_LAYOUTS = {reader.layout.name: reader.layout for tool in TOOLS for reader in tool.readers}
LAYOUTS = {
    layout.name: layout
    for layout in (XML, newick.NEXUS, *_OWN_LAYOUTS.values())
    if layout is not newick.NEWICK
} | {NEWICK.name: NEWICK}
"""In the order in which they are tried."""
FOLDER_INPUTS = {tool.name: tool.folder_input for tool in TOOLS if tool.folder_input}


def sniff(head: str) -> Layout | None:
    """The layout that the start of a file shows, whatever its name, or None if it shows no tree."""
    start = head.lstrip()
    if "\0" in start[:512] and not start.startswith("("):
        return None
    return next((layout for layout in LAYOUTS.values() if layout.shows(head)), None)


def layout_for(format_name: str, sniffed: Layout | None) -> Layout:
    """The layout of a file under a value of the ``format`` setting."""
    if format_name == "auto":
        return sniffed or NEWICK
    wanted = [r.layout for tool in TOOLS for r in tool.readers if r.format == format_name]
    if sniffed is not None and (sniffed.read_as or sniffed) not in wanted:
        raise InputError(
            f"its content is {sniffed.name}, but format is {format_name}; set format to auto"
        )
    return sniffed or LAYOUTS[wanted[0].name]


def read_piece(
    layout: Layout, piece: Piece, aids: Aids, format_name: str = "auto"
) -> tuple[Tool, Reader, Reading]:
    tool, reader, tree = _claimed(layout, piece, aids, format_name)
    return tool, reader, reader.read(tree, piece, aids)


def read_bare(layout: Layout, piece: Piece, aids: Aids, format_name: str) -> tuple[str, BareTree]:
    """The format of a tree, and the tree without its events."""
    if layout.may_be_bare and not any(mark in piece.text for mark in "['\"|*"):
        limits.check_genes(piece.text.count(",") + 1)  # before the work of parsing it
    _, reader, parsed = _claimed(layout, piece, aids, format_name)
    if reader.bare is not None:
        tree = reader.bare(parsed, piece, aids)
    else:
        tree = bare.from_reading(reader.read(parsed, piece, aids), parsed)
    if not tree.genes:
        raise InputError("the tree has no gene; remove it")
    return reader.format, tree


def _claimed(
    layout: Layout, piece: Piece, aids: Aids, format_name: str
) -> tuple[Tool, Reader, Any]:
    if piece.problem:
        raise InputError(piece.problem)
    tree, readers = layout.parse(piece), _readers(layout.read_as or layout, format_name)
    tool, reader = next((x for x in readers if x[1].claims(tree, piece, aids)), readers[-1])
    return tool, reader, tree


@cache
def _readers(layout: Layout, format_name: str) -> list[tuple[Tool, Reader]]:
    return [
        (tool, reader)
        for tool in TOOLS
        for reader in tool.readers
        if reader.layout is layout and format_name in ("auto", reader.format)
    ]


def species_layout(head: str) -> Layout:
    """The layout of a file of species trees, or of a tool's output that stores one."""
    layout = sniff(head)
    return layout if layout and layout.species_tree else NEWICK
