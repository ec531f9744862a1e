"""One module a tool. The rest of coeval asks this list, and names no tool.

docs/development.md shows how to add one.
"""

import re
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from coeval.errors import InputError
from coeval.reading.reading import Aids, Reading
from coeval.syntax import newick_file
from coeval.syntax.piece import Piece
from coeval.tools import (
    ale,
    alerax,
    asymmetree,
    decostar,
    eccetera,
    ensembl,
    ete3_nhx,
    generax,
    newick,
    nhx,
    notung,
    orthofinder,
    panther,
    phyldog,
    phyloxml,
    ranger,
    recphyloxml,
    sagephy,
    species_files,
    tcrecon,
    treerecs,
    zombi,
)
from coeval.tools.tool import Layout, Reader, Tool
from coeval.tools.xml_trees import XML

TOOLS = (
    nhx.TOOL,
    zombi.TOOL,
    notung.TOOL,
    treerecs.TOOL,
    generax.TOOL,
    alerax.TOOL,
    decostar.TOOL,
    eccetera.TOOL,
    ale.TOOL,
    ranger.TOOL,
    panther.TOOL,
    phyldog.TOOL,
    ete3_nhx.TOOL,
    ensembl.TOOL,
    sagephy.TOOL,
    asymmetree.TOOL,
    tcrecon.TOOL,
    orthofinder.TOOL,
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


def sniff(head: str) -> Layout | None:
    """From the start of a file, whatever its name. None where it shows no sign of a tree."""
    start = head.lstrip()
    if "\0" in start[:512] and not start.startswith("("):
        return None
    return next((layout for layout in LAYOUTS.values() if layout.shows(head)), None)


def layout_for(format_name: str, sniffed: Layout | None) -> Layout:
    """The layout of a file under a value of the ``format`` setting."""
    if format_name == "auto":
        return sniffed or NEWICK
    wanted = next(r.layout for tool in TOOLS for r in tool.readers if r.format == format_name)
    if sniffed is not None and (sniffed.read_as or sniffed) is not wanted:
        raise InputError(
            f"its content is {sniffed.name}, but format is {format_name}; set format to auto"
        )
    return sniffed or LAYOUTS[wanted.name]


def read_piece(
    layout: Layout, piece: Piece, aids: Aids, format_name: str = "auto"
) -> tuple[Tool, Reader, Reading]:
    if piece.problem:
        raise InputError(piece.problem)
    tree, readers = layout.parse(piece), _readers(layout.read_as or layout, format_name)
    tool, reader = next((x for x in readers if x[1].claims(tree, piece, aids)), readers[-1])
    return tool, reader, reader.read(tree, piece, aids)


@cache
def _readers(layout: Layout, format_name: str) -> list[tuple[Tool, Reader]]:
    return [
        (tool, reader)
        for tool in TOOLS
        for reader in tool.readers
        if reader.layout is layout and format_name in ("auto", reader.format)
    ]


def read_species_file(path: Path) -> species_files.SpeciesFile:
    """A species tree in a file of its own, or in the output of a tool that stores one."""

    def layout_of(head: str) -> Layout:
        layout = sniff(head)
        return layout if layout and layout.species_tree else NEWICK

    return species_files.read_species_file(path, layout_of)
