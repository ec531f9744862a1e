"""Opens one input file, and cuts it into trees or says why it has none."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from typing import TextIO

from coeval.errors import InputError, NoEventsError
from coeval.io.piece import Piece, TextError
from coeval.io.text import head_of, open_text
from coeval.model.family import PassedOver
from coeval.reading import tools
from coeval.reading.file_names import has_tree_ending, plain_file_of
from coeval.reading.source import Source
from coeval.reading.tools.tool import Layout
from coeval.reading.trees.reading import Aids
from coeval.settings import Settings

_SPECIES_NAME = re.compile(
    r"(?<![a-z0-9])(species(tree)?|sp_?tree|chronogram|time_?tree)(?![a-z])", re.I
)
_EVENTS = re.compile(
    r":(event|D|DD|Ev|evoltype|H)=|<events|\)([SDTH]|speciation|duplication)\b|\[&&(?!NHX)", re.I
)
_NO_TREES = re.compile(r"\bbegin\s+(splits|data|characters|sets|distances|mrbayes)\b", re.I)
_FOREIGN_XML = re.compile(r"\s*(<[?!][^>]*>\s*)*<\w[^>]*>")
_SAYS_MORE = re.compile(r"[\[<]|\)\s*+[^\s\d:,;()]")
"""A tree with no such mark has nothing but names, supports and lengths."""


@dataclass(frozen=True)
class LocatedPiece:
    """The text of one tree, with its file, its position there and the file's layout."""

    source: Source
    position: int
    layout: Layout
    piece: Piece

    def place(self, error: InputError | None = None) -> str:
        """The file and the line, down to the column if the error knows it."""
        offset = error.offset if isinstance(error, TextError) else None
        return (
            f"{self.source.path}, {self.piece.place(offset)}"
            if self.piece.line
            else self.source.path
        )


def cut(source: Source, settings: Settings) -> Iterator[LocatedPiece | PassedOver]:
    """The trees of a file. A fault in the whole file is one last piece, with a ``problem``."""
    position, layout = 0, tools.NEWICK
    try:
        if whole := tools.FOLDER_INPUTS.get(source.tool):
            layout = tools.layout_for(settings.format, whole.layout)
            for position, piece in enumerate(whole.cut(settings.path(source.path)), 1):
                yield LocatedPiece(source, position, layout, piece)
            if not position:
                raise InputError("the tables of its folder are empty; run the tool again")
            return
        is_file = source.text is None
        with open_text(settings.path(source.path)) if is_file else StringIO(source.text) as stream:
            head = head_of(stream)
            found = _layout(source, head, settings)
            if isinstance(found, Layout):
                found = _without_events(source, found, head, stream, settings) or found
            if isinstance(found, PassedOver):
                yield found
                return
            layout = found
            for position, piece in enumerate(layout.cut(stream), 1):
                yield LocatedPiece(source, position, layout, piece)
        if not position and layout.only_species(head) and not source.is_sure:
            yield PassedOver(source.path, "it holds only a species tree")
        elif (
            not position
            and layout.name == "nexus"
            and not source.is_sure
            and _NO_TREES.search(head)
        ):
            yield PassedOver(source.path, "it is NEXUS with other blocks than trees")
        elif not position:
            what = "it holds no gene tree" if head.strip() else "the file is empty"
            raise InputError(f"{what}; run the tool on this family again, or remove the file")
    except InputError as error:
        yield LocatedPiece(source, position + 1, layout, Piece(0, "", problem=str(error)))


def _layout(source: Source, head: str, settings: Settings) -> Layout | PassedOver:
    layout = tools.sniff(head)
    if layout is None:
        promised = (
            has_tree_ending(source.path)
            or (settings.reconcile and plain_file_of(source.path))
            or (tools.layout_for(settings.format, None).may_show_nothing and "\0" not in head)
        )
        if not source.is_sure and (not promised or _FOREIGN_XML.match(head)):
            return PassedOver(source.path, "it shows no sign of a tree", recognised=False)
        if "\0" in head:
            raise InputError("it is not text; unpack it if it is an archive, else copy it again")
    elif not source.is_sure and _is_species_tree(source.path, layout, head):
        return PassedOver(source.path, "it is a species tree; set species_tree to use it")
    return tools.layout_for(settings.format, layout)


def _is_species_tree(path: str, layout: Layout, head: str) -> bool:
    if not layout.may_be_bare:
        return layout.only_species(head)
    named = _SPECIES_NAME.search(os.path.basename(path))
    return bool(named and not _EVENTS.search(head))


def _without_events(
    source: Source, layout: Layout, head: str, stream: TextIO, settings: Settings
) -> PassedOver | None:
    """Passes over a file of valid trees without events, such as starting trees or bootstraps."""
    is_wanted = source.is_sure or settings.species_overlap or settings.reconcile
    if is_wanted or not layout.may_be_bare or _EVENTS.search(head):
        return None
    aids, reason = Aids(settings.path(source.path)), ""
    try:
        for piece in layout.cut(stream):
            if reason and not piece.problem and not _SAYS_MORE.search(piece.text):
                continue
            try:
                tools.read_piece(layout, piece, aids, settings.format)
            except NoEventsError as error:
                reason = str(error)
            else:
                return None
    except InputError:
        return None
    finally:
        stream.seek(0)
    return PassedOver(source.path, reason, eventless_in=source.top) if reason else None
