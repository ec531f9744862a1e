"""ALE's reconciliations, whose events are chains packed into Newick labels."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import Any, TextIO

from coeval.errors import InputError
from coeval.model.gene_tree import DUPLICATION, LOSS, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading import species_trees
from coeval.reading.draft import UNKNOWN, Draft, locate
from coeval.reading.gene_species import UnknownSpeciesError
from coeval.reading.placing import Written, with_places
from coeval.reading.reading import Aids, Reading
from coeval.syntax import newick
from coeval.syntax.newick_file import cut_lines
from coeval.syntax.piece import Piece
from coeval.syntax.text import lines, plain_name
from coeval.tools.tool import Layout, Reader, Tool, by_ending

_SAMPLES = re.compile(r"(?:(\d{1,9}) )?reconciled G(?:-s)?:?")
_UNDATED_ITEM = re.compile(r"\.(?:T@(.+?)->|D@|)")
_DATED_ITEM = re.compile(r"(?:\.T|Tb|T|D|)@-?\d+\|(?:[\d.e-]+\|)?|\.")
_REMEDY = "restore the file from ALE's output"
_OWN_EVENT = {".": SPECIATION, ".D": DUPLICATION, "D": DUPLICATION}
_OWN_EVENT |= dict.fromkeys((".T", "T", "Tb"), TRANSFER)

_DATED_MARK = re.compile(r"@-?\d+\|")
_DROPS = "ALE drops a few transfers from its labels; those that its places imply were added"

Item = tuple[str, str | None, str | None]
"""One event of a chain: its mark up to any ``@``, its branch, and the branch that it ends on.
None is outside the species tree."""


def _shows(head: str) -> bool:
    start = head.lstrip()
    return not start.startswith(("(", "<", "{")) and bool(re.search(r"^#ALE[a-z]", head, re.M))


def _cut(stream: TextIO) -> Iterator[Piece]:
    numbered, header, species = lines(stream), "", ""
    number, seen_trees = 0, False
    for number, line in numbered:
        bare = line.strip()
        if bare.startswith("#ALE"):
            header, seen_trees = bare, False
        elif bare.startswith("S:"):
            more = () if bare.endswith(";") else takewhile(_is_species_text, numbered)
            species = "".join([bare[2:], *(text for _, text in more)]).strip()
        elif samples := _SAMPLES.match(bare):
            promised, found, seen_trees = int(samples[1] or 1), 0, True
            first = number, line.replace(samples[0], " " * len(samples[0]), 1)
            section = takewhile(lambda item: not item[1].startswith("# of"), numbered)
            for piece in cut_lines(itertools.chain([first], section)):
                found += 1
                piece.context, number = f"{header}\n{species}", piece.line
                yield piece
            if found < promised:
                problem = f"the file has {found} of its {promised} reconciled trees; {_REMEDY}"
                yield Piece(number, "", problem=problem)
    if not seen_trees:
        yield Piece(number, "", problem=f"the file ends before its reconciled trees; {_REMEDY}")


def _cut_species(stream: TextIO) -> Iterator[Piece]:
    for piece in itertools.islice(_cut(stream), 1):
        yield Piece(piece.line, piece.context.partition("\n")[2])


def _is_species_text(item: tuple[int, str]) -> bool:
    return not item[1].startswith("Input ale")


def _read(_: Piece, piece: Piece, aids: Aids) -> Reading:
    header, _break, species_text = piece.context.partition("\n")
    if not species_text:
        raise InputError(f"the line 'S:' with the species tree is missing; {_REMEDY}")
    stored, dated = species_trees.from_newick(species_text), _is_dated(header, piece.text, aids)
    tree = newick.parse(piece.text).without_links(bool)
    labels = _labels(species_text, dated)
    image, inner = {-1: -1}, tree.inner
    rows: list[tuple[int, int, bool, str, str, str | None]] = []  # a draft's columns, and place
    arrival: dict[int, str | None] = {}
    own: dict[int, Item] = {}
    for v, label in enumerate(tree.name):
        above = tree.parent[v]
        if v in inner:
            name, species, chain = "", "", labels.chain(label)
            if not chain or chain[-1][0] not in _OWN_EVENT:
                where = locate(tree.parent, tree.name, v)
                raise InputError(f"the label of {where} is no chain of ALE's events; {_REMEDY}")
            *edge, own[v] = chain
            event, branch = _OWN_EVENT[own[v][0]], own[v][1]
        else:
            name, species, edge = labels.leaf(label, aids)
            chain, event, branch = edge, UNKNOWN, ""
        if dated:
            arrived = above >= 0 and own[above][0] == "Tb" and not _is_outside(chain)
        else:
            arrived = above >= 0 and own[above][0] == ".T" and v != above + 1
        if arrived:
            arrival[len(rows)] = own[above][2]
        above = image[above]
        for mark, at, to in edge:
            if mark:
                rows.append((above, _OWN_EVENT[mark], arrived, "", "", at))
                rows.append((above := len(rows) - 1, LOSS, False, "", "", ""))
            if arrived := mark == "" or (mark == ".T" and not dated):
                arrival[len(rows)] = to
        image[v] = len(rows)
        rows.append((above, event, arrived, name, species, branch))
    *columns, place = map(list[Any], zip(*rows, strict=True))
    genes = Draft(*columns).finish(aids.species, stored)
    reading = Reading(genes, stored, transfers=Transfers.INDIRECT)
    reading = with_places(reading, Written(place, arrival, implies=True), stored)
    implied = sum(reading.tree.transferred) > sum(genes.transferred)
    return replace(reading, warning=_DROPS) if implied else reading


def _is_dated(header: str, text: str, aids: Aids) -> bool:
    """Only some of ALE's programs name their model in the header."""
    if "undated" in header:
        return False
    if "@" in text and (_DATED_MARK.search(text) or "->" in text or ".D@" in text):
        return bool(_DATED_MARK.search(text))
    return "evaluate" not in header and not plain_name(aids.path.name).endswith(".uml_rec")


def _is_outside(chain: list[Item]) -> bool:
    """Whether a lineage of the dated model starts outside the species tree."""
    return bool(chain) and (chain[0][0] in ("", "Tb") or chain[0][1] is None)


@lru_cache(maxsize=4)
def _labels(species_text: str, dated: bool) -> "_Labels":
    return _Labels(species_trees.from_newick(species_text), dated)


class _Labels:
    """Splits labels into events, oldest first. Known branch names settle where each one ends."""

    def __init__(self, species_tree: SpeciesTree, dated: bool) -> None:
        self._tree, self._dated = species_tree, dated
        self._item = _DATED_ITEM if dated else _UNDATED_ITEM
        self._branches = {*species_tree.vertex_of, "-1"}
        self._lengths = sorted({len(name) for name in self._branches}, reverse=True)
        self.chain = lru_cache(maxsize=2**16)(self._chain)
        self._splits = lru_cache(maxsize=2**14)(self._split)

    def _chain(self, text: str) -> list[Item] | None:
        items, at = [], 0
        while at < len(text):
            head = self._item.match(text, at)
            if head is None:
                return None
            for length in self._lengths:
                at = head.end() + length
                known = at <= len(text) and text[head.end() : at] in self._branches
                if known and (at == len(text) or self._item.match(text, at)):
                    break
            else:
                return None
            mark, end = head[0].partition("@")[0], text[head.end() : at]
            to = None if end == "-1" else end
            items.append((mark, None if mark == "Tb" else head[1] if head.lastindex else to, to))
        return items if self._dated else items[::-1]

    def leaf(self, label: str, aids: Aids) -> tuple[str, str, list[Item]]:
        """A gene's name, species and chain. Its name may have dots and numbers of its own."""
        splits, has_events = self._splits(label)
        for name, chain in splits:
            try:
                species = aids.species.find(name, self._tree)
            except UnknownSpeciesError:
                continue
            if self._leads_to(chain, species):
                return name, species, chain
        if has_events:
            aids.species.find(label, self._tree)
            raise InputError(f"the events of the leaf '{label}' do not fit its species; {_REMEDY}")
        return label, "", []

    def _split(self, label: str) -> tuple[list[tuple[str, list[Item]]], bool]:
        """Each way to read a leaf as a name and a chain, and whether it surely has a chain."""
        found = []
        for start in re.finditer(r"[.@]", label):
            chain = self.chain(label[start.start() :])
            if chain and all(mark in ("", ".", ".T") for mark, *_ in chain):
                found.append((label[: start.start()], chain))
        return found, "->" in label or bool(re.search(r"@\d+\|", label))

    def _leads_to(self, chain: list[Item], species: str) -> bool:
        """Whether each speciation is at the parent of the branch that the lineage goes on in."""
        tree = self._tree
        if species not in tree.leaf_of:
            return True
        x = tree.leaf_of[species]
        for mark, branch, _ in reversed(chain):
            if mark != ".":
                return True
            x = tree.parent[x]
            if x < 0 or tree.name[x] != branch:
                return False
        return True


_LAYOUT = Layout(
    "ale",
    _shows,
    _cut,
    sampled=True,
    cut_species=_cut_species,
    species_tree=lambda piece: species_trees.from_newick(piece.text),
)
TOOL = Tool(
    "ALE",
    (Reader("ale", _LAYOUT, _read),),
    endings="u?ml_rec",
    naming=by_ending(r"(?:\.ale)?\.u?ml_rec"),
    companions={
        "a file that ALE writes beside a reconciliation": r".*\.(u?Ts|ale|u?cons_tree|spTree)"
    },
)
