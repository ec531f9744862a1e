"""Reads the one species tree of a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from coeval.errors import InputError
from coeval.io.piece import Piece, TextError
from coeval.io.text import head_of, open_text
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.tool import Layout
from coeval.reading.tools.xml_trees import XML
from coeval.reading.trees.side_files import cached_by_content

_UNROOTED = re.compile(r"\[&U\]|<phylogeny[^>]*\brooted=[\"']false", re.I)
_TABLE_OF_AGES = re.compile(r"\s*Gen\s+t_n\d")


@dataclass(frozen=True)
class SpeciesFile:
    """The one species tree of a file, and what the file says about it."""

    whole: SpeciesTree
    living: SpeciesTree
    """Without the leaves that are no living species."""
    marked_unrooted: bool
    mean_of: int = 0
    """If the file is a sample of dated trees: how many of them gave these mean ages."""
    dropped: int = 0
    """How many trees were dropped as burn-in."""


class SpeciesText:
    """The first trees of a file, not yet parsed. ``layout_of`` gives the layout from its start."""

    def __init__(
        self, path: Path, layout_of: Callable[[str], Layout], most: int | None = None
    ) -> None:
        with open_text(path) as stream:
            self._head = head_of(stream)
            self.layout = layout_of(self._head)
            assert self.layout.cut_species is not None
            self.pieces = list(islice(self.layout.cut_species(stream), most))

    def only_tree(self) -> SpeciesFile:
        if _TABLE_OF_AGES.match(self._head):
            raise InputError(
                "it is MCMCtree's table of ages, which has no tree; give the run's FigTree.tre"
            )
        if len(pieces := self.pieces) != 1 or not pieces[0].text:
            amount = "more than one tree" if len(pieces) > 1 else "no tree"
            may_be_sample = len(pieces) > 1 and self.layout.may_be_bare
            sample = ", or set dates if they are a sample of dated trees" if may_be_sample else ""
            raise InputError(
                f"it holds {amount}; give a file with one rooted tree, in Newick or NEXUS{sample}"
            )
        whole, is_unrooted = self.tree_of(pieces[0]), self.is_marked_unrooted(pieces[0])
        living = whole.leaf_of.keys() - self.layout.extinct(pieces[0])
        return SpeciesFile(whole, whole.restrict(living or whole.leaf_of), is_unrooted)

    def is_marked_unrooted(self, piece: Piece) -> bool:
        return bool(_UNROOTED.search(self._head if len(self.pieces) == 1 else piece.title))

    def tree_of(self, piece: Piece) -> SpeciesTree:
        assert self.layout.species_tree is not None
        if piece.problem:
            raise InputError(f"{piece.place(None)}: {piece.problem}")
        try:
            return self.layout.species_tree(piece)
        except TextError as error:
            raise InputError(f"{piece.place(error.offset)}: {error}") from None


@cached_by_content
def _stored(path: Path) -> SpeciesTree:
    return SpeciesText(path, lambda head: XML if XML.shows(head) else NEWICK, 2).only_tree().whole


def stored_species_tree(path: Path | None) -> SpeciesTree | None:
    """A tree in Newick or XML that a tool keeps beside its gene trees."""
    return None if path is None else _stored(path)
