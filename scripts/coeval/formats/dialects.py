"""Tells the dialects of Newick apart by their tags and labels, and reads a tree in its own."""

import re
from collections.abc import Callable

from coeval.errors import InputError
from coeval.formats import generax, nhx, notung, orthofinder, overlap, tagged
from coeval.formats.draft import UNKNOWN, Draft
from coeval.formats.newick import Newick
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.side_files import simulated_species_tree
from coeval.formats.species_file import stored_species_tree

_TRANSFER_LABELS = ("t", "h", "transfer")
_EVENT_LABELS = (*tagged.LABELS, *_TRANSFER_LABELS)
_EVENT_CHAIN = re.compile(r"\.(T@.+->|[DS]@)")


def read(tree: Newick, piece: Piece, aids: Aids, dialect: str = "auto") -> Reading:
    tree = tree.without_links(lambda name: name.lower() in _EVENT_LABELS)
    if dialect not in READERS:
        dialect = _detect(tree, piece, aids)
    return READERS[dialect](tree, piece, aids)


def _detect(tree: Newick, piece: Piece, aids: Aids) -> str:
    if tree.comment[0].startswith("[&&NHX:event="):
        return "nhx"
    keys = set().union(*tree.tags)
    if not {"event", "transferred"}.isdisjoint(map(str.lower, keys)):
        return "nhx"
    if "NOTUNG" in piece.context or "Nset" in keys:
        return "notung"
    if "H" in keys:
        # GeneRax tags every vertex; Notung only the recipients, and never with H=N.
        marks = [mark.upper() for mark in tree.column("H")]
        return "generax" if "N" in marks or marks[0] else "notung"
    if "Ev" in keys:
        return "panther" if any(">" in word for word in tree.column("Ev")) else "phyldog"
    if "evoltype" in keys:
        return "ete3"
    if "D" in keys or "DD" in keys:
        return "ensembl"
    if any(tree.name[v].lower() in _EVENT_LABELS for v in tree.inner):
        return "newick"
    if tree.inner and keys <= {"S", "B"} and all(tree.column("S")):
        return "ensembl"  # Notung's plain NHX leaves out D=N, so this tree has no duplication
    if not tree.inner and "S" in keys:
        return "nhx"
    if orthofinder.is_resolved_tree(aids):
        return "orthofinder"
    return "newick"


def _read_own(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    stored = stored_species_tree(aids.per_folder(simulated_species_tree))
    return Reading("nhx", nhx.draft(tree).finish(aids.species, stored), stored)


def _read_labels(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    """Newick whose inner labels are S and D, or that has no events at all."""
    _refuse_known_formats(tree)
    species = [tags.get("S") or tags.get("species", "") for tags in tree.tags]
    if not any(tree.name[v].lower() in tagged.LABELS for v in tree.inner):
        draft = Draft.of(tree.parent, tree.name, [UNKNOWN] * len(species), species)
        return overlap.read_unlabelled(draft, aids, "newick")
    event = tagged.events(tree, tree.name, tagged.LABELS, "the label ")
    names = ["" if v in tree.inner else name for v, name in enumerate(tree.name)]
    genes = Draft.of(tree.parent, names, event, species).finish(aids.species)
    return Reading("newick", genes, omits_transfers=True)


def _refuse_known_formats(tree: Newick) -> None:
    labels = [tree.name[v] for v in tree.inner]
    if any(label.lower() in _TRANSFER_LABELS for label in labels):
        raise InputError(
            "this is GeneRax's or AleRax's events Newick, whose label T does not say which child "
            "was transferred; give the family's recPhyloXML (_reconciliated.xml or _sample_N.xml)"
        )
    if any(map(_EVENT_CHAIN.search, labels)):
        raise InputError(
            "this is AleRax's Newick, or ALE's without its header, which coeval does not read; "
            "give AleRax's reconciliations/all/*_sample_N.xml, or ALE's whole .uml_rec file"
        )
    if any("VERTEXTYPE" in comment or "&&PRIME" in comment for comment in tree.comment):
        raise InputError(
            "this is SaGePhy's or PrIME's Newick, which coeval does not read; "
            "convert it to recPhyloXML and give that file"
        )
    if re.fullmatch(r".*<.+>", tree.name[-1]):
        raise InputError(
            "this is AsymmeTree's Newick, which has no events; give the tree's JSON serialisation"
        )


READERS: dict[str, Callable[[Newick, Piece, Aids], Reading]] = {
    "nhx": _read_own,
    "generax": generax.read,
    "notung": notung.read,
    "ensembl": tagged.read_ensembl,
    "treebest": tagged.read_ensembl,
    "phyldog": tagged.read_phyldog,
    "ete3": tagged.read_ete3,
    "panther": tagged.read_panther,
    "orthofinder": orthofinder.read,
    "newick": _read_labels,
}
