"""Our own format: NHX with ``S=``, ``event=`` and ``transferred=1``."""

from collections.abc import Mapping
from functools import lru_cache

from coeval.errors import InputError
from coeval.formats import newick, newick_writer
from coeval.formats.draft import UNKNOWN, Draft, locate
from coeval.formats.newick import Newick
from coeval.model.gene_tree import (
    DUPLICATION,
    EVENT_NAMES,
    GENE,
    LOSS,
    SPECIATION,
    TRANSFER,
    GeneTree,
)

EVENT_WORDS = {"": UNKNOWN, "leaf": GENE} | {word: e for e, word in enumerate(EVENT_NAMES)}
FLAGS = {"": False} | dict.fromkeys(("0", "false", "no", "n"), False)
FLAGS |= dict.fromkeys(("1", "true", "yes", "y"), True)
_INNER_WORDS = {"s": SPECIATION, "d": DUPLICATION, "t": TRANSFER}


def draft(tree: Newick) -> Draft:
    try:
        meanings = list(map(_meaning, tree.comment))
    except InputError:
        for v, comment in enumerate(tree.comment):
            try:
                _meaning(comment)
            except InputError as error:
                raise InputError(f"{locate(tree.parent, tree.name, v)} {error}") from None
        raise
    event, species = [m[0] for m in meanings], [m[1] for m in meanings]
    return Draft.of(tree.parent, tree.name, event, species, [m[2] for m in meanings])


@lru_cache(maxsize=8192)
def _meaning(comment: str) -> tuple[int, str, bool]:
    tags: Mapping[str, str] = newick.nhx_tags(comment)
    lowered = {key.lower(): value.lower() for key, value in tags.items()}
    word, flag = lowered.get("event", ""), lowered.get("transferred", "")
    event = EVENT_WORDS.get(word, _INNER_WORDS.get(word))
    if event is None:
        raise InputError(f"has the unknown event '{word}'; use one of {', '.join(EVENT_NAMES[1:])}")
    if flag not in FLAGS:
        raise InputError(f"has transferred={flag}; use 1 or 0")
    for near_miss in ("transfered", "transfer", "transferrred", "tranferred"):
        if near_miss in lowered:
            raise InputError(f"has the tag '{near_miss}'; spell it 'transferred'")
    return event, tags.get("S") or tags.get("species", ""), FLAGS[flag]


def write(tree: GeneTree) -> str:
    labels = []
    for v, event in enumerate(tree.event):
        if event == GENE:
            tags = f"S={newick_writer.quote(tree.species_names[tree.species[v]])}"
        else:
            tags = f"event={EVENT_NAMES[event]}"
        moved = ":transferred=1" if tree.transferred[v] else ""
        # ete3 rejects a leaf without a name.
        name = tree.name[v] or (EVENT_NAMES[event] if event in (GENE, LOSS) else "")
        labels.append(f"{newick_writer.quote(name)}[&&NHX:{tags}{moved}]")
    return newick_writer.write(tree.parent, labels)
