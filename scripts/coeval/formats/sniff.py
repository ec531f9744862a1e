"""Tells from the start of a file how it is laid out, whatever its name."""

import re
from enum import StrEnum
from typing import TextIO

_HEAD = 2**16
_XML = re.compile(r"<(?:[\w.-]+:)?(?:recPhylo|recGeneTree|spTree|eventsRec|phyloxml|phylogeny)\b")
_TC_RECON = re.compile(r"^[^\[\n]*\[t\]|^\s*\(.*?\w\[[^&\]\n][^\]\n]*\]\s*\)[SDH]\b", re.M | re.I)
_TC_SPECIES_LINE = re.compile(r"^\s*\([^\[\n]*\)[^\[\n()]*\n\s*(?:\(|\[t\])", re.M)
_NEWICK = re.compile(
    r"\[&&NHX|^[^\S\n]*+(?:\[[^\]\n]*+\]\s*+)*+\(\s*+(?:[('\"]|[^\s(),]++\s*+[,)]|$)"
    r"|^[^\n(]*+\(\S*,\S*\)[^\s()]*+;",
    re.M | re.I,
)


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
    if "\0" in start[:512]:
        return None
    if start.startswith("<"):
        return Layout.XML if _XML.search(head) or "<!ENTITY" in head else None
    if start.startswith("{"):
        is_tree = '"_child0"' in head or '"reconc"' in head
        return Layout.JSON if is_tree else None
    if start[:6].upper() == "#NEXUS":
        return Layout.NEXUS
    if not start.startswith("("):
        if re.search(r"^#ALE(ml|mcmc|sample)", head, re.M):
            return Layout.ALE
        if "Reconciliation for Gene Tree" in head or re.search(r"^Species Tree: *$", head, re.M):
            return Layout.RANGER
        if re.match(r"TIME\tEVENT\tNODES", start):
            return Layout.ZOMBI
        if "<eventsRec" in head and "<clade" in head:
            return Layout.XML
    bracketed = "[&&" not in head and "[" in head and _TC_RECON.search(head)
    if bracketed and ("[t]" in head or _TC_SPECIES_LINE.search(head)):
        return Layout.TC_RECON
    return Layout.NEWICK if _NEWICK.search(head) else None
