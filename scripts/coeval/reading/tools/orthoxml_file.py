"""Cuts OrthoXML into its top groups, each with the declarations of its own genes."""

import html
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, TextIO
from xml.etree.ElementTree import Element

from coeval.errors import InputError
from coeval.io import limits, newick_writer, xml
from coeval.io.piece import Piece, TextError

ROOT = "orthoXML"
_GROUPS = ("orthologGroup", "paralogGroup")
_TAGS = "|".join([ROOT, "species", "taxonomy", "groups", *_GROUPS])
_REFERENCE = re.compile(r"<(?:[\w.-]++:)?geneRef\s[^<>]*+>")
_COMMENT = re.compile(r"<!--.*?-->", re.S)
_FLAT = {
    "OrthoFinder": "its results folder, or the folder Orthologues in it",
    "Proteinortho": "its .proteinortho-graph",
}
"""The tools that write one flat group for each family, with what to give instead."""
RESTORE = "restore the file from the tool's output"


class Declared(NamedTuple):
    """What a group needs from the rest of its file."""

    genes: dict[str, list[str] | None]
    """The species and name for each id, or None if the id stands for several genes."""
    taxonomy: str
    """In Newick."""
    taxonomy_problem: str

    @classmethod
    def of(cls, piece: Piece) -> "Declared":
        return cls(*json.loads(piece.context))


def shows(head: str) -> bool:
    return bool(
        re.match(rf"\s*+(?:<!--.*?-->\s*+|<[?!][^>]*+>\s*+)*+<(?:[\w.-]+:)?{ROOT}\b", head, re.S)
    )


def cut(stream: TextIO) -> Iterator[Piece]:
    header, has_groups = _Header(), False
    for tag, piece in _elements(stream):
        if piece.problem:
            yield piece
        elif tag == ROOT:
            _refuse_flat(_attribute(piece.text, "origin"))
        elif tag in _GROUPS:
            piece.context, piece.header = json.dumps(header.declared(piece.text)), ROOT
            piece.title, has_groups = _attribute(piece.text.partition(">")[0], "id"), True
            yield piece
        elif has_groups:
            problem = f"<{tag}> comes after a group, too late to be used; move it before <groups>"
            yield Piece(piece.line, "", problem=problem)
        elif tag == "taxonomy":
            header.add_taxonomy(piece)
        elif problem := header.add_species(piece):
            yield Piece(piece.line, "", problem=problem)


def _refuse_flat(origin: str) -> None:
    for tool, instead in _FLAT.items():
        if origin.lower().startswith(tool.lower()):
            raise InputError(
                f"{tool}'s OrthoXML has one flat group for each family, paralogs included, so it "
                f"does not say which genes are orthologs; give {instead}"
            )


def _attribute(tag: str, name: str) -> str:
    match = re.search(rf"""\s{name}\s*=\s*("[^"]*"|'[^']*')""", tag)
    return html.unescape(match[1][1:-1]).strip() if match else ""


def _elements(stream: TextIO) -> Iterator[tuple[str, Piece]]:
    """The opening tag of the document, and the whole of each species, taxonomy and top group."""
    parts: list[str] = []
    kind, depth, start, line, size, is_closed = "", 0, 1, 1, 0, False
    for text, closing, tag in xml.landmarks(stream, _TAGS):
        nests = tag in _GROUPS if kind in _GROUPS else tag == kind and closing
        if parts and tag and not nests:
            yield kind, Piece(start, "", problem=_unclosed(kind))
            parts = []
        if not parts and tag not in ("", ROOT, "groups") and not closing:
            kind, depth, start, size = tag, 0, line, 0
        elif not parts:
            if tag == ROOT:
                is_closed = closing or text.endswith("/>")
                yield from [] if closing else [(tag, Piece(line, text))]
            elif tag in _GROUPS or (not tag and _REFERENCE.search(_COMMENT.sub("", text))):
                problem = (
                    "a group lacks its opening tag, so the families just before this may be "
                    f"parts of one; {RESTORE}"
                )
                yield tag, Piece(line, "", problem=problem)
            line += text.count("\n")
            continue
        parts.append(text)
        size += len(text)
        line += text.count("\n")
        limits.check_characters(size)
        if tag and not text.endswith("/>"):
            depth += -1 if closing else 1
        if not depth:
            yield kind, Piece(start, "".join(parts))
            parts = []
    if parts or not is_closed:
        problem = f"the file ends before </{ROOT}>, so families may be missing; copy it again"
        yield "", Piece(start if parts else line, "", problem=problem)


def _unclosed(tag: str) -> str:
    lost = ", so the families after it cannot be told apart" if tag in _GROUPS else ""
    return f"this <{tag}> is never closed{lost}; {RESTORE}"


class _Header:
    """The species, genes and taxonomy that a file declares before its groups."""

    def __init__(self) -> None:
        self._genes: dict[str, list[str] | None] = {}
        self._of_taxon: dict[str, set[str]] = defaultdict(set)
        self._taxonomy: Element | None = None
        self._newick: str | None = None
        self._problem = ""

    def add_species(self, piece: Piece) -> str:
        """Takes in the genes of one ``<species>``, and returns what is wrong with it."""
        try:
            element = xml.root_of(piece.text)
        except TextError as error:
            return f"in this species, at {piece.place(error.offset)}, {error}"
        if not (species := element.get("name", "").strip()):
            return "this species has no name; give it one"
        self._of_taxon[element.get("taxonId", "")].add(species)
        for gene in element.iter("gene"):
            key = gene.get("id", "").strip()
            name = gene.get("protId") or gene.get("geneId") or gene.get("transcriptId") or key
            if self._genes.setdefault(key, [species, name]) != [species, name]:
                self._genes[key] = None
        return ""

    def add_taxonomy(self, piece: Piece) -> None:
        try:
            self._taxonomy = xml.root_of(piece.text)
        except TextError as error:
            self._problem = f"in the taxonomy, at {piece.place(error.offset)}, {error}"

    def declared(self, group: str) -> Declared:
        if self._newick is None:
            self._newick = self._species_tree()
        keys = (_attribute(tag, "id") for tag in _REFERENCE.findall(group))
        genes = {key: self._genes[key] for key in keys if key in self._genes}
        return Declared(genes, self._newick, self._problem)

    def _species_tree(self) -> str:
        """The taxonomy as Newick, with the species as leaves, even those at an inner taxon."""
        tops = [] if self._taxonomy is None else self._taxonomy.findall("taxon")
        if len(tops) > 1:
            self._problem = f"the taxonomy has {len(tops)} roots; join them, or set species_tree"
        if len(tops) != 1:
            return ""
        parent: list[int] = []
        names: list[str] = []
        stack = [(tops[0], -1)]
        while stack:
            taxon, above = stack.pop()
            here, below = len(parent), taxon.findall("taxon")
            species = sorted(self._of_taxon.get(taxon.get("id") or "?", ()))
            name = taxon.get("name", "").strip()
            if len(species) == 1 and not below:
                name = species.pop()
            parent += [above, *[here] * len(species)]
            names += ["" if name in species else name, *species]
            stack += [(child, here) for child in reversed(below)]
        return newick_writer.write(parent, [*map(newick_writer.quote, names)])
