"""Opens one input file, and cuts it into trees or says why it has none."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass

from coeval.errors import InputError
from coeval.formats.piece import Piece
from coeval.formats.read import CUTTERS, layout_of
from coeval.formats.sniff import Layout, head_of, sniff
from coeval.formats.text import open_text
from coeval.inputs.companions import has_tree_ending
from coeval.inputs.discover import Source
from coeval.model.family import PassedOver
from coeval.settings import Settings

_SPECIES_NAME = re.compile(
    r"(?<![a-z0-9])(species(tree)?|sp_?tree|chronogram|time_?tree)(?![a-z])", re.I
)
_EVENTS = re.compile(
    r":(event|D|Ev|evoltype|H)=|<events|\)([SDTH]|speciation|duplication)\b|NOTUNG", re.I
)
_FOREIGN_XML = re.compile(r"\s*(<[?!][^>]*>\s*)*<\w[^>]*>")


@dataclass(frozen=True)
class Cutting:
    source: str
    position: int
    layout: Layout
    piece: Piece


def cut(source: Source, settings: Settings) -> Iterator[Cutting | PassedOver]:
    """A fault in the file as a whole comes as one last piece, with a ``problem``."""
    position = 0
    try:
        with open_text(settings.path(source.path)) as stream:
            head = head_of(stream)
            layout = _layout(source, head, settings.format)
            if isinstance(layout, PassedOver):
                yield layout
                return
            for position, piece in enumerate(CUTTERS[layout](stream), 1):
                yield Cutting(source.path, position, layout, piece)
        if not position and layout == Layout.XML and "spTree" in head and not source.named:
            yield PassedOver(source.path, "it holds only a species tree")
        elif not position:
            what = "it holds no gene tree" if head.strip() else "the file is empty"
            raise InputError(f"{what}; run the tool on this family again, or remove the file")
    except InputError as error:
        yield Cutting(source.path, position + 1, Layout.NEWICK, Piece(0, "", problem=str(error)))


def _layout(source: Source, head: str, format_name: str) -> Layout | PassedOver:
    layout = sniff(head)
    if layout is None:
        if not source.named and (not has_tree_ending(source.path) or _FOREIGN_XML.match(head)):
            return PassedOver(source.path, "it shows no sign of a tree", recognised=False)
        if "\0" in head:
            raise InputError("it is not text; unpack it if it is an archive, else copy it again")
    elif not source.named and _is_species_tree(source.path, layout, head):
        return PassedOver(source.path, "it is a species tree; set species_tree to use it")
    if format_name == "auto":
        return layout or Layout.NEWICK
    wanted = layout_of(format_name, layout)
    if layout not in (None, wanted):
        raise InputError(
            f"its content is {layout}, but format is {format_name}; set format to auto"
        )
    return wanted


def _is_species_tree(path: str, layout: Layout, head: str) -> bool:
    if layout == Layout.JSON:
        return '"reconc"' not in head and head.rstrip().endswith("}")
    return (
        layout in (Layout.NEWICK, Layout.NEXUS, Layout.XML)
        and bool(_SPECIES_NAME.search(os.path.basename(path)))
        and not _EVENTS.search(head)
    )
