"""Our own format: NHX with ``S=``, ``event=`` and ``transferred=1``, and optionally places."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from coeval.errors import InputError
from coeval.io import newick, newick_writer
from coeval.io.newick import Newick
from coeval.io.piece import Piece
from coeval.model.gene_tree import (
    DUPLICATION,
    EVENT_NAMES,
    GENE,
    LOSS,
    SPECIATION,
    TRANSFER,
    GeneTree,
)
from coeval.model.history import History
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.reading.tools.newick import NEWICK
from coeval.reading.tools.species_files import stored_species_tree
from coeval.reading.tools.tool import Reader, Tool
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.gene_species import SpeciesRule
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading
from coeval.reading.trees.side_files import first_file
from coeval.reading.trees.tagged import FLAGS

SIMULATED_SPECIES_TREE = "true_species_tree.nwk"
"""What ``coeval simulate`` stores beside its gene trees."""
OUTSIDE_NAME = "-"
EVENT_WORDS = {"": UNKNOWN, "leaf": GENE} | {word: e for e, word in enumerate(EVENT_NAMES)}
_INNER_WORDS = {"s": SPECIATION, "d": DUPLICATION, "t": TRANSFER}


def _folder_files(folder: Path) -> Iterable[Path | None]:
    return [first_file(folder, SIMULATED_SPECIES_TREE)]


def _claims(tree: Newick, piece: Piece, aids: Aids) -> bool:
    if tree.comment[0].startswith("[&&NHX:event="):
        return True
    if not {"event", "transferred"}.isdisjoint(map(str.lower, tree.keys)):
        return True
    theirs = {"H", "Nset", "Ev", "evoltype", "D", "DD"}
    is_gene = not tree.inner and "S" in tree.keys
    return is_gene and theirs.isdisjoint(tree.keys) and not piece.context


def _read(tree: Newick, piece: Piece, aids: Aids) -> Reading:
    return read(tree, aids.species, aids.per_folder(_stored))


def _stored(folder: Path) -> SpeciesTree | None:
    return stored_species_tree(*_folder_files(folder))


def read(tree: Newick, rule: SpeciesRule, stored: SpeciesTree | None = None) -> Reading:
    try:
        event, species, moved, place, arrival = zip(*map(_meaning, tree.comment), strict=True)
    except InputError:
        for v, comment in enumerate(tree.comment):
            try:
                _meaning(comment)
            except InputError as error:
                raise InputError(f"{locate(tree.parent, tree.name, v)} {error}") from None
        raise
    draft = Draft.of(tree.parent, tree.name, list(event), list(species), list(moved))
    reading = Reading(draft.finish(rule, stored), stored)
    if place[0] == "" and len(place) > 1:
        return reading
    draft.place, draft.arrival = [*place], {c: arrival[c] for c in reading.tree.transfer_edges()}
    return with_places(reading, draft, stored or rule.given)


@lru_cache(maxsize=2**15)
def _meaning(comment: str) -> tuple[int, str, bool, str | None, str | None]:
    tags: Mapping[str, str] = newick.nhx_tags(comment)
    lowered = {key.lower(): value for key, value in tags.items()}
    word, flag = lowered.get("event", "").lower(), lowered.get("transferred", "").lower()
    event = EVENT_WORDS.get(word, _INNER_WORDS.get(word))
    if event is None:
        raise InputError(f"has the unknown event '{word}'; use one of {', '.join(EVENT_NAMES[1:])}")
    if flag not in FLAGS:
        raise InputError(f"has transferred={flag}; use 1 or 0")
    for near_miss in ("transfered", "transfer", "transferrred", "tranferred"):
        if near_miss in lowered:
            raise InputError(f"has the tag '{near_miss}'; spell it 'transferred'")
    place, arrival = (
        None if lowered.get(key) == OUTSIDE_NAME else lowered.get(key, "")
        for key in ("place", "arrival")
    )
    return event, tags.get("S") or tags.get("species", ""), FLAGS[flag], place, arrival


def write(tree: GeneTree, history: History | None = None) -> str:
    """A gene tree as NHX, with the places of its history, whose branches must all have names."""
    branch = [*map(newick_writer.quote, history.on.name), OUTSIDE_NAME] if history else []
    labels = []
    for v, event in enumerate(tree.event):
        if event == GENE:
            tags = f"S={newick_writer.quote(tree.species_names[tree.species[v]])}"
        else:
            tags = f"event={EVENT_NAMES[event]}"
            tags += f":place={branch[history.place[v]]}" if history else ""
        if tree.transferred[v]:
            tags += ":transferred=1"
            if history and history.arrival[v] != history.place[v]:
                tags += f":arrival={branch[history.arrival[v]]}"
        # ete3 rejects a leaf without a name.
        name = tree.name[v] or (EVENT_NAMES[event] if event in (GENE, LOSS) else "")
        labels.append(f"{newick_writer.quote(name)}[&&NHX:{tags}]")
    return newick_writer.write(tree.parent, labels)


TOOL = Tool(
    "coeval's NHX",
    (Reader("nhx", NEWICK, _read, _claims),),
    companions={"the species tree of a simulation": SIMULATED_SPECIES_TREE.replace(".", r"\.")},
    folder_files=_folder_files,
)
