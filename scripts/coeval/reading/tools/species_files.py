"""Reads the one species tree of a file."""

import re
from collections.abc import Callable, Iterator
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


@dataclass(frozen=True)
class SpeciesFile:
    whole: SpeciesTree
    living: SpeciesTree
    """Without the leaves that are no living species."""
    marked_unrooted: bool
    mean_of: int = 0
    """If the file is a sample of dated trees: how many of them gave these mean ages."""
    dropped: int = 0
    """How many went before those, as burn-in."""


def read_species_file(path: Path, layout_of: Callable[[str], Layout]) -> SpeciesFile:
    """``layout_of`` tells from the start of the file how to read it."""
    with open_text(path) as stream:
        head = head_of(stream)
        layout = layout_of(head)
        assert layout.cut_species is not None
        pieces = list(islice(layout.cut_species(stream), 2))
    if len(pieces) != 1 or not pieces[0].text:
        amount = "more than one tree" if len(pieces) > 1 else "no tree"
        may_be_sample = len(pieces) > 1 and layout.may_be_bare
        sample = ", or set dates if they are a sample of dated trees" if may_be_sample else ""
        raise InputError(
            f"it holds {amount}; give a file with one rooted tree, in Newick or NEXUS{sample}"
        )
    whole = _tree_of(pieces[0], layout)
    living = whole.leaf_of.keys() - layout.extinct(pieces[0])
    return SpeciesFile(whole, whole.restrict(living or whole.leaf_of), bool(_UNROOTED.search(head)))


def read_species_trees(path: Path, layout_of: Callable[[str], Layout]) -> Iterator[SpeciesTree]:
    with open_text(path) as stream:
        layout = layout_of(head_of(stream))
        assert layout.cut_species is not None
        yield from (_tree_of(piece, layout) for piece in layout.cut_species(stream))


def cut_species_list(
    path: Path, layout_of: Callable[[str], Layout]
) -> tuple[list[Piece], Callable[[Piece], SpeciesTree]]:
    """The unparsed trees of a Newick or NEXUS file, and what parses one. Other files have none."""
    with open_text(path) as stream:
        layout = layout_of(head_of(stream))
        assert layout.cut_species is not None
        pieces = list(layout.cut_species(stream)) if layout.may_be_bare else []
    return pieces, lambda piece: _tree_of(piece, layout)


def _tree_of(piece: Piece, layout: Layout) -> SpeciesTree:
    assert layout.species_tree is not None
    if piece.problem:
        raise InputError(f"{piece.place(None)}: {piece.problem}")
    try:
        return layout.species_tree(piece)
    except TextError as error:
        raise InputError(f"{piece.place(error.offset)}: {error}") from None


@cached_by_content
def _stored(path: Path) -> SpeciesTree:
    return read_species_file(path, lambda head: XML if XML.shows(head) else NEWICK).whole


def stored_species_tree(path: Path | None) -> SpeciesTree | None:
    """A tree in Newick or XML that a tool keeps beside its gene trees."""
    return None if path is None else _stored(path)
