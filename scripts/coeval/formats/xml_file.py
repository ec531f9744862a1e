"""Cuts recPhyloXML or phyloXML into its ``phylogeny`` elements, and parses one of them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from coeval.errors import InputError
from coeval.formats import limits
from coeval.formats.piece import Piece, TextError
from coeval.formats.text import blocks

SPECIES_TREE_SEPARATOR = "\0"
_LANDMARK = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)|(!ENTITY)|"
    r"(/?)(?:[\w.-]++:)?(phylogeny|spTree|recGeneTree|recPhylo|phyloxml)(?=[\s>/])[^<>]*+>)",
    re.S,
)
_CLADE = re.compile(r"<(?:[\w.-]++:)?clade[\s>/]")
_ELEMENTS_A_VERTEX = 20


def cut(stream: TextIO) -> Iterator[Piece]:
    """Gene trees, each with the species trees that came before it as its context."""
    species: list[str] = []
    early: list[Piece] = []
    fresh = True
    for piece, is_species in _phylogenies(stream):
        if is_species:
            species, fresh = [*species, piece.text] if fresh else [piece.text], True
            continue
        piece.context, fresh = SPECIES_TREE_SEPARATOR.join(species), False
        early.append(piece)
        # A few files put the species tree last, so the first gene trees wait for one.
        if species or len(early) > 100:
            yield from early
            early = []
    for piece in early:
        piece.context = SPECIES_TREE_SEPARATOR.join(species)
        yield piece


def cut_species(stream: TextIO) -> Iterator[Piece]:
    """The trees that are not reconciled gene trees."""
    for piece, _ in _phylogenies(stream):
        if piece.text and "eventsRec" not in piece.text:
            yield piece


def _phylogenies(stream: TextIO) -> Iterator[tuple[Piece, bool]]:
    enclosing: list[str] = []
    parts: list[str] | None = None
    start, line, size, in_species, trees = 1, 1, 0, False, 0

    for text, closing, tag in _landmarks(stream):
        if parts is not None and tag:
            if closing and tag == "phylogeny":
                parts.append(text)
                tag = ""
            yield Piece(start, "".join(parts)), in_species
            parts = None
        elif parts is not None:
            parts.append(text)
            size += len(text)
            limits.check_characters(size)
        if tag == "phylogeny" and not closing:
            parts, start, size, trees = [text], line, 0, trees + 1
        elif tag == "phylogeny" or (tag == "recGeneTree" and closing and not trees):
            problem = "a tree lacks its <phylogeny> tag; restore the file from the tool's output"
            yield Piece(line, "", problem=problem), False
            trees += 1
        elif tag and not text.endswith("/>"):
            in_species = tag == "spTree" and not closing
            trees = 0 if tag == "recGeneTree" else trees
            if not closing:
                enclosing.append(tag)
            elif tag in enclosing:
                del enclosing[enclosing.index(tag) :]
        line += text.count("\n")
    if parts is not None:
        yield Piece(start, "".join(parts)), False
    elif enclosing:
        problem = f"the file ends before </{enclosing[0]}>, so trees may be missing; copy it again"
        yield Piece(line, "", problem=problem), False


def _landmarks(stream: TextIO) -> Iterator[tuple[str, bool, str]]:
    """The whole text in order: each tag that bounds a tree, and the stretches between."""
    held = ""
    for block in blocks(stream):
        text, done = held + block, 0
        keep = text.rfind("<")
        keep = keep if keep >= 0 and ">" not in text[keep:] else len(text)
        for match in _LANDMARK.finditer(text):
            if match[1]:
                raise InputError(
                    "the XML declares entities, which coeval does not expand; "
                    "remove the DOCTYPE and write the names out"
                )
            if match[3]:
                yield text[done : match.start()], False, ""
                yield match[0], bool(match[2]), match[3]
                done = match.end()
            elif not match[0].endswith(("-->", "]]>")):
                keep = match.start()
        yield text[done:keep], False, ""
        held = text[keep:]
        limits.check_characters(len(held) * 16)
    yield held, False, ""


@dataclass
class Clades:
    """The ``clade`` elements of a phylogeny in preorder, their tags without a prefix."""

    text: str
    parent: list[int]
    element: list[Element]

    def error(self, v: int, message: str) -> InputError:
        match = next(islice(_CLADE.finditer(self.text), v, None), None)
        return TextError(message, match.start() if match else 0)


def parse(text: str) -> Clades:
    limits.check_vertices(max(text.count("clade>") // 2, text.count("<") // _ELEMENTS_A_VERTEX))
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        offset = len(text.encode()[: max(parser.ErrorByteIndex, 0)].decode(errors="ignore"))
        cause = expat.ErrorString(error.code).replace("no element found", "the tree is cut short")
        raise TextError(
            f"the XML is damaged ({cause}); restore the file from the tool's output", offset
        ) from None
    root = builder.close()
    if ":" in root.tag:
        for element in root.iter():
            element.tag = element.tag.rpartition(":")[2]
    stack = [(clade, -1) for clade in root.findall("clade")]
    if len(stack) != 1:
        raise InputError(f"a phylogeny needs one root clade, not {len(stack)}; mend the file")
    clades = Clades(text, [], [])
    while stack:
        element, above = stack.pop()
        here = len(clades.parent)
        clades.parent.append(above)
        clades.element.append(element)
        for child in reversed(element.findall("clade")):
            stack.append((child, here))
    if len(list(root.iter("eventsRec"))) > len(clades.parent):
        raise InputError("some <eventsRec> is not that of a <clade>; look for a misspelt tag")
    return clades


def text_of(element: Element, *paths: str) -> str:
    """The first of these that has any text."""
    for path in paths:
        if found := (element.findtext(path) or "").strip():
            return found
    return ""
