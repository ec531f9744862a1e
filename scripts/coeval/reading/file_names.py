"""What the name of a file says about it, by asking each tool."""

import os
import re
from functools import lru_cache
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io.text import plain_name
from coeval.model.family import Naming
from coeval.phrases import counted
from coeval.reading.tools import TOOLS
from coeval.reading.tools.tool import Folder, PlainFile, Tool, Worth

_ENDINGS = r"xml|recphylo(xml)?|phyloxml|nhx|nwk|newick|nw|nh|tree?s?|treefile|nex|nexus"
_TREE_ENDING = re.compile(
    rf"\.({'|'.join([_ENDINGS, *(tool.endings for tool in TOOLS if tool.endings)])})$", re.I
)
_OTHER_ENDING = re.compile(r"(_tree\.txt|\.(txt|json|out))$")
_COMPANIONS = {reason: pattern for tool in TOOLS for reason, pattern in tool.companions.items()} | {
    "a document, script, picture or sequence file": (
        r"(readme[^.]*|licen[cs]e|citation)(\.txt|\.cff)?|thumbs\.db|desktop\.ini|.*~|.*\.(md|rst|log|html?|"
        r"pdf|png|svg|jpe?g|docx?|xlsx?|pptx?|py|r|sh|ipynb|ya?ml|fa|faa|fna|fas|fasta|aln|bak)"
    ),
}
_COMPANION = re.compile(
    "|".join(f"(?P<k{i}>{p})" for i, p in enumerate(_COMPANIONS.values())), re.I
)
_NAMING = [tool for tool in TOOLS if tool.naming is not Tool.naming]
_REASONS = {f"k{i}": reason for i, reason in enumerate(_COMPANIONS)}
_PLAIN = [
    (re.compile(kind.pattern), re.compile(rf"(.*?)(?:^|/){kind.below}"), kind, tool.name)
    for tool in TOOLS
    for kind in tool.plain_files
]


class KnownFile(NamedTuple):
    """A file whose name shows which phylogenetics program wrote it."""

    family: str
    kind: PlainFile
    tool: str
    rank: int
    """Its kind's position among all kinds of file. Of two with the same worth, the lower wins."""
    work_folder: str


@lru_cache(maxsize=256)
def plain_file_of(path: str, title: str = "") -> KnownFile | None:
    """What a file's name, or else the title of its first tree, says that it is."""
    folder, name = os.path.split(plain_name(path))
    for rank, (pattern, below, kind, tool) in enumerate(_PLAIN):
        if kind.by_title or not (match := pattern.fullmatch(name)):
            continue
        family = inner_family(match[1]) if kind.worth == Worth.COUNTS else match[1]
        if not kind.below:
            return KnownFile(family, kind, tool, rank, folder)
        if above := below.fullmatch(folder):
            return KnownFile(family, kind, tool, rank, above[1])
    for rank, (pattern, _, kind, tool) in enumerate(_PLAIN if title else ()):
        if kind.by_title and pattern.match(title):
            return KnownFile(stem(name), kind, tool, rank, folder)
    return None


def burn_in_of(known: KnownFile | None, trees: int, amount: float | None) -> int:
    """How many first trees of a file to drop: a share below 1, a number, or its tool's default."""
    if amount is None:
        amount = known.kind.burn_in if known else 0
    dropped = int(amount if amount >= 1 else round(amount * trees, 6))
    if dropped >= trees:
        raise InputError(
            f"it has {counted(trees, 'tree')}, so a burn_in of {amount:g} "
            "leaves none; lower burn_in, or give it as a share such as 0.25"
        )
    return dropped


def inner_family(name: str) -> str:
    """The family in a tree file's name, which a later tool has kept whole in its output's name."""
    known = plain_file_of(name)
    return known.family if known and known.kind.worth != Worth.NONE else stem(name)


def has_tree_ending(path: str) -> bool:
    return bool(_TREE_ENDING.search(plain_name(path)))


def reason_by_name(name: str) -> str:
    """Why a file of this name holds no gene tree, or nothing."""
    match = _COMPANION.fullmatch(plain_name(name))
    return _REASONS[match.lastgroup or ""] if match else ""


def stem(path: str) -> str:
    """The name of the family in a file that no tool knows by its name."""
    name = plain_name(os.path.basename(path))
    shorter = _OTHER_ENDING.sub("", name)
    return (shorter if shorter != name else _TREE_ENDING.sub("", name)) or name


def naming_of(path: str, folder: Folder) -> tuple[Naming, str]:
    """The family that a file's name tells, and the tool that names its files so, if any."""
    name = os.path.basename(plain_name(path))
    for tool in _NAMING:
        if naming := tool.naming(name, folder):
            unit = naming.unit and os.path.join(os.path.dirname(path), naming.unit)
            return Naming(naming.name, unit, naming.sampled), tool.name
    return Naming(stem(name)), ""
