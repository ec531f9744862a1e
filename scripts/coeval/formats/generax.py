"""GeneRax's NHX, where ``H=Y@donor@recipient`` is on the parent of the transfer edge."""

from coeval.errors import InputError
from coeval.formats import tagged
from coeval.formats.draft import Draft
from coeval.formats.newick import Newick
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.side_files import generax_species_tree
from coeval.formats.species_file import stored_species_tree
from coeval.model.gene_tree import TRANSFER
from coeval.model.preorder import child_lists
from coeval.model.species_tree import SpeciesTree

_USE_XML = "give the family's _reconciliated.xml instead"


def read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    draft, marks = tagged.by_duplication_tag(tree), tree.column("H")
    stored = stored_species_tree(generax_species_tree(aids.path))
    children = child_lists(tree.parent)
    for v, mark in enumerate(marks):
        if mark.upper() != "N":
            draft.event[v] = TRANSFER
            recipient = _recipient(draft, v, children[v], mark, stored or aids.species.given)
            draft.transferred[recipient] = True
    return Reading("generax", draft.finish(aids.species, stored), stored)


def _recipient(
    draft: Draft, v: int, children: list[int], mark: str, species_tree: SpeciesTree | None
) -> int:
    """The child at or below the recipient whose sibling is at or below the donor."""
    flag, *ends = mark.split("@")
    if flag.upper() != "Y" or len(ends) != 2 or len(children) != 2:
        raise InputError(
            f"{draft.where(v)} has H={mark}, where GeneRax writes H=N, or H=Y@donor@recipient "
            f"above two children; {_USE_XML}"
        )
    if species_tree is None:
        raise InputError(
            "GeneRax NHX does not say which child was transferred without its species tree; "
            f"{_USE_XML}, or set species_tree to the run's tree, with its inner names"
        )
    names = [*ends, *(draft.species[c] for c in children)]
    for name in names:
        if name not in species_tree.vertex_of:
            raise InputError(
                f"GeneRax NHX maps {draft.where(v)} by the name '{name}', which the species tree "
                f"lacks; {_USE_XML}, or set species_tree to the run's tree, with its inner names"
            )
    donor, recipient, *places = (species_tree.vertex_of[name] for name in names)
    fits = [
        children[i]
        for i in (0, 1)
        if species_tree.contains(recipient, places[i])
        and species_tree.contains(donor, places[1 - i])
    ]
    if len(fits) != 1:
        raise InputError(
            f"GeneRax NHX does not say which child of {draft.where(v)} was transferred; {_USE_XML}"
        )
    return fits[0]
