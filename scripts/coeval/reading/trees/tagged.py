"""Events from the tags and labels that several dialects of Newick share."""

from collections.abc import Mapping

from coeval.errors import InputError
from coeval.io.newick import Newick
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION
from coeval.model.preorder import locate
from coeval.reading.trees.draft import UNKNOWN, Draft

FLAGS = {"": False} | dict.fromkeys(("0", "false", "no", "n"), False)
FLAGS |= dict.fromkeys(("1", "true", "yes", "y"), True)
TRANSFER_LABELS = ("t", "h", "transfer")
LABELS = {"s": SPECIATION, "speciation": SPECIATION, "d": DUPLICATION, "duplication": DUPLICATION}


def is_event_label(name: str) -> bool:
    return (word := name.lower()) in LABELS or word in TRANSFER_LABELS


def has_event_labels(tree: Newick) -> bool:
    """Whether inner names stand for events. One ``h`` among other names is only a name."""
    names = [tree.name[v] for v in tree.inner]
    labels = sum(map(is_event_label, names))
    others = sum(name[:1].isalpha() for name in names) - labels
    if 2 * labels > len(names):
        return True
    return labels > others and any(name.lower() in LABELS for name in names)


def events(tree: Newick, words: list[str], meaning: Mapping[str, int], what: str) -> list[int]:
    """The event of each inner node, from one word a node, in any case."""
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
    """A draft in which ``D=Y`` or ``DD=Y`` is a duplication, and other tags a speciation."""
    meaning = {word: DUPLICATION if yes else SPECIATION for word, yes in FLAGS.items()}
    meaning |= {"t": DUPLICATION, "f": SPECIATION}
    words = ["Y" if tags.get("DD", "").upper() == "Y" else tags.get("D", "") for tags in tree.tags]
    event = events(tree, words, meaning, "D=")
    for v, name in enumerate(tree.name):
        if v not in tree.inner:
            event[v] = LOSS if name.endswith("*LOST") else UNKNOWN
        elif not tree.tags[v]:
            event[v] = UNKNOWN
    draft = Draft.of(tree.parent, tree.name, event, tree.column("S"))
    draft.place += draft.species
    return draft
