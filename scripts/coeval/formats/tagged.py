"""NHX dialects that know speciations and duplications only."""

import re
from collections.abc import Mapping

from coeval.errors import InputError
from coeval.formats import overlap
from coeval.formats.draft import UNKNOWN, Draft, locate
from coeval.formats.newick import Newick
from coeval.formats.nhx import FLAGS
from coeval.formats.piece import Aids, Piece, Reading
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION

_PANTHER_GENE = re.compile(r"^\s*(AN\d+):([^|\s]+)\|(.*?);?\s*$", re.M)
LABELS = {"s": SPECIATION, "speciation": SPECIATION, "d": DUPLICATION, "duplication": DUPLICATION}


def events(tree: Newick, words: list[str], meaning: Mapping[str, int], what: str) -> list[int]:
    """The event of each inner vertex, from one word a vertex, in any case."""
    found = [UNKNOWN] * len(words)
    for v in sorted(tree.inner):
        if words[v].lower() in meaning:
            found[v] = meaning[words[v].lower()]
        elif words[v]:
            raise InputError(
                f"{locate(tree.parent, tree.name, v)} has {what}{words[v]}, which names no event; "
                f"use one of {', '.join(word.upper() for word in meaning if word)}"
            )
    return found


def by_duplication_tag(tree: Newick) -> Draft:
    """``D=Y`` or ``DD=Y`` is a duplication, any other inner vertex a speciation."""
    meaning = {word: DUPLICATION if yes else SPECIATION for word, yes in FLAGS.items()}
    meaning |= {"t": DUPLICATION, "f": SPECIATION}
    words = ["Y" if tags.get("DD", "").upper() == "Y" else tags.get("D", "") for tags in tree.tags]
    event = events(tree, words, meaning, "D=")
    for v, name in enumerate(tree.name):
        if v not in tree.inner:
            event[v] = LOSS if name.endswith("*LOST") else UNKNOWN
        elif not tree.tags[v]:
            event[v] = UNKNOWN
    return Draft.of(tree.parent, tree.name, event, tree.column("S"))


def read_ensembl(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    genes = by_duplication_tag(tree).finish(aids.species, numbers=tree.column("T"))
    return Reading("ensembl", genes, omits_transfers=True)


def read_phyldog(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    numbers = tree.column("S")
    names = ["" if species.isdigit() else species for species in numbers]
    draft = Draft.of(tree.parent, tree.name, events(tree, tree.column("Ev"), LABELS, "Ev="), names)
    return Reading("phyldog", draft.finish(aids.species, numbers=numbers), omits_transfers=True)


def read_ete3(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    """An inner ``L`` is a speciation on the way to a loss."""
    words = tree.column("evoltype")
    event = events(tree, words, LABELS | {"l": SPECIATION}, "evoltype=")
    for v, word in enumerate(words):
        if v not in tree.inner and word.upper() == "L":
            event[v] = LOSS
    draft, note = Draft.of(tree.parent, tree.name, event, tree.column("species")), ""
    if 0 in tree.inner and event[0] == UNKNOWN:
        draft.assign_species(aids.species, None)
        event[0] = overlap.root_event(draft)
        note = "ete3 left out the root's event, so it was inferred by species overlap"
    return Reading("ete3", draft.finish(aids.species), note=note, omits_transfers=True)


def read_panther(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    words = tree.column("Ev")
    if "0>0" in words:
        raise InputError(
            f"PANTHER marks a transfer at {locate(tree.parent, tree.name, words.index('0>0'))} "
            "without saying which child was transferred; reconcile the family with a tool that "
            "writes recPhyloXML, and give that file"
        )
    event = events(tree, words, {"0>1": SPECIATION, "1>0": DUPLICATION}, "Ev=")
    table = {key: (species, gene) for key, species, gene in _PANTHER_GENE.findall(piece.context)}
    listed = [table.get(name, ("", name)) for name in tree.name]
    draft = Draft.of(tree.parent, [gene for _, gene in listed], event, [s for s, _ in listed])
    return Reading("panther", draft.finish(aids.species))
