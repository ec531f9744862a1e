"""Reads the one species tree of a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from coeval.errors import InputError
from coeval.model.species_tree import SpeciesTree
from coeval.reading.side_files import cached_by_content
from coeval.syntax.piece import TextError
from coeval.syntax.text import head_of, open_text
from coeval.tools.newick import NEWICK
from coeval.tools.tool import Layout
from coeval.tools.xml_trees import XML

_UNROOTED = re.compile(r"\[&U\]|<phylogeny[^>]*\brooted=[\"']false", re.I)


@dataclass(frozen=True)
class SpeciesFile:
    whole: SpeciesTree
    living: SpeciesTree
    """Without the leaves that are no living species."""
    marked_unrooted: bool


def read_species_file(path: Path, layout_of: Callable[[str], Layout]) -> SpeciesFile:
    """``layout_of`` tells from the start of the file how to read it."""
    with open_text(path) as stream:
        head = head_of(stream)
        layout = layout_of(head)
        assert layout.cut_species is not None
        assert layout.species_tree is not None
        pieces = list(islice(layout.cut_species(stream), 2))
    if len(pieces) != 1 or not pieces[0].text:
        amount = "more than one tree" if len(pieces) > 1 else "no tree"
        raise InputError(f"it holds {amount}; give a file with one rooted tree, in Newick or NEXUS")
    try:
        whole = layout.species_tree(pieces[0])
    except TextError as error:
        raise InputError(f"{pieces[0].place(error.offset)}: {error}") from None
    living = whole.leaf_of.keys() - layout.extinct(pieces[0])
    return SpeciesFile(whole, whole.restrict(living or whole.leaf_of), bool(_UNROOTED.search(head)))


@cached_by_content
def _stored(path: Path) -> SpeciesTree:
    return read_species_file(path, lambda head: XML if XML.shows(head) else NEWICK).whole


def stored_species_tree(path: Path | None) -> SpeciesTree | None:
    """A tree in Newick or XML that a tool keeps beside its gene trees."""
    return None if path is None else _stored(path)
