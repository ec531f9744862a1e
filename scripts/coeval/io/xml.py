"""XML: finds tags in a stream, and parses one element or one tree of ``clade`` elements."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TextIO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from coeval.errors import InputError
from coeval.io import limits
from coeval.io.piece import TextError
from coeval.io.text import blocks
from coeval.model.preorder import Preorder, flatten

_LANDMARK = (
    r"(?s)<(?:!--.*?(?:-->|\Z)|!\[CDATA\[.*?(?:\]\]>|\Z)|(!ENTITY)|"
    r"(/?)(?:[\w.-]++:)?({tags})(?=[\s>/])[^<>]*+>)"
)
_CLADE = re.compile(r"<(?:[\w.-]++:)?clade[\s>/]")
_ELEMENTS_A_VERTEX = 20


def landmarks(stream: TextIO, tags: str) -> Iterator[tuple[str, bool, str]]:
    """The whole text in order: each of some tags, and the stretches between.

    With each text come whether it is a closing tag, and the tag's name. ``tags`` is ``a|b``.
    """
    landmark, held = re.compile(_LANDMARK.format(tags=tags)), ""
    for block in blocks(stream):
        text, done = held + block, 0
        keep = text.rfind("<")
        keep = keep if keep >= 0 and ">" not in text[keep:] else len(text)
        for match in landmark.finditer(text):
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
class Clades(Preorder):
    """The ``clade`` elements of a phylogeny in preorder, their tags without a prefix."""

    text: str
    parent: list[int]
    element: list[Element]

    def error(self, v: int, message: str) -> InputError:
        match = next(islice(_CLADE.finditer(self.text), v, None), None)
        return TextError(message, match.start() if match else 0)


def root_of(text: str) -> Element:
    """Any one element. If its tag has a prefix, all tags lose theirs."""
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
    return root


def parse(text: str) -> Clades:
    limits.check_vertices(max(text.count("clade>") // 2, text.count("<") // _ELEMENTS_A_VERTEX))
    if len(roots := root_of(text).findall("clade")) != 1:
        raise InputError(f"a phylogeny needs one root clade, not {len(roots)}; mend the file")
    elements, parent = flatten(roots[0], lambda clade: clade.findall("clade"))
    return Clades(text, parent, elements)


def text_of(element: Element, *paths: str) -> str:
    """The text of the first of these paths that has any."""
    for path in paths:
        if found := (element.findtext(path) or "").strip():
            return found
    return ""


_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text without the control characters that XML cannot hold, even escaped."""
    return _NOT_IN_XML.sub("\ufffd", text)
