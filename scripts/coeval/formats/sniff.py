"""Tells from the start of a file how it is laid out, whatever its name."""

import re
from enum import StrEnum
from typing import TextIO

from coeval.formats.newick_file import shows_a_tree

_HEAD = 2**16
_XML = re.compile(r"<(?:[\w.-]+:)?(?:recPhylo|recGeneTree|spTree|eventsRec|phyloxml|phylogeny)\b")
_TC_RECON = re.compile(r"[(,]\s*+\[t\]|\w\[[^&\[\]\n][^\[\]\n]*+\]\s*+\)[SDH]\b", re.I)
_BARE_TREE = re.compile(r"^[^\S\n]*+(?:\[&.\]\s*+)?\([^\[\n]*+$", re.M)
_OPENS_A_TREE = re.compile(r"\s*+(?:\[[^\[\]]*+\]\s*+)*+\(\s*+(?:[('\"]|[^\s(),]++\s*+[,)]|$)")


class Layout(StrEnum):
    XML = "xml"
    ALE = "ale"
    RANGER = "ranger"
    JSON = "asymmetree"
    TC_RECON = "tc-recon"
    NEXUS = "nexus"
    NEWICK = "newick"
    ZOMBI = "zombi"


def head_of(stream: TextIO) -> str:
    head = stream.read(_HEAD)
    stream.seek(0)
    return head


def sniff(head: str) -> Layout | None:
    """None where the text shows no sign of a tree."""
    start = head.lstrip()
    if "\0" in start[:512] and not start.startswith("("):
        return None
    if start.startswith("<"):
        return Layout.XML if _XML.search(head) or "<!ENTITY" in head else None
    if start.startswith("{"):
        keys = re.search(r'"_child0"|"reconc"|\A\{\s*"label"', start)
        return Layout.JSON if keys else None
    if re.match(r"(?:\[[^\]]*+\]\s*+)*+#NEXUS", start, re.I):
        return Layout.NEXUS
    if not start.startswith("("):
        if re.search(r"^#ALE(ml|mcmc|sample)", head, re.M):
            return Layout.ALE
        if "Reconciliation for Gene Tree" in head or re.search(r"^Species Tree: *$", head, re.M):
            return Layout.RANGER
        if re.match(r"TIME\tEVENT\tNODES", start):
            return Layout.ZOMBI
        if "<clade" in head and _XML.search(head):
            return Layout.XML
        if '"_child0"' in head:
            return Layout.JSON
    if "[&&NHX" in head:
        return Layout.NEWICK
    mark = _TC_RECON.search(head) if "[" in head else None
    if mark and (
        "[t]" in head.lower() or _BARE_TREE.search(head, 0, head.rfind("\n", 0, mark.end()))
    ):
        return Layout.TC_RECON
    is_tree = any(_OPENS_A_TREE.match(line) or _is_titled_tree(line) for line in head.splitlines())
    return Layout.NEWICK if is_tree else None


def _is_titled_tree(line: str) -> bool:
    return "," in line and ")" in line and shows_a_tree(line)
