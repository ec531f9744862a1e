"""ALE's reconciliations, whose events are chains packed into Newick labels."""

import itertools
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from typing import TextIO

from coeval.errors import InputError
from coeval.formats import newick, species_trees
from coeval.formats.draft import UNKNOWN, Draft, locate
from coeval.formats.newick_file import cut_lines
from coeval.formats.piece import Aids, Piece, Reading
from coeval.formats.text import lines
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER
from coeval.model.species_tree import SpeciesTree

_SAMPLES = re.compile(r"(?:(\d{1,9}) )?reconciled G(?:-s)?:?")
_UNDATED_ITEM = re.compile(r"\.(?:T@.+?->|D@|)")
_DATED_ITEM = re.compile(r"(?:\.T|Tb|T|D|)@-?\d+\|(?:[\d.e-]+\|)?|\.")
_REMEDY = "restore the file from ALE's output"
_OWN_EVENT = {".": SPECIATION, ".D": DUPLICATION, "D": DUPLICATION}
_OWN_EVENT |= dict.fromkeys((".T", "T", "Tb"), TRANSFER)

Item = tuple[str, str]
"""One event of a chain: its mark, up to any ``@``, and the species branch that it ends on."""


def cut(stream: TextIO) -> Iterator[Piece]:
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


def _is_species_text(item: tuple[int, str]) -> bool:
    return not item[1].startswith("Input ale")


def read(piece: Piece, aids: Aids) -> Reading:
    header, _, species_text = piece.context.partition("\n")
    if not species_text:
        raise InputError(f"the line 'S:' with the species tree is missing; {_REMEDY}")
    stored, dated = species_trees.from_newick(species_text), "undated" not in header
    tree = newick.parse(piece.text).without_links(bool)
    labels = _labels(species_text, dated)
    draft, image = Draft(), {-1: -1}
    own: dict[int, Item] = {}
    for v, label in enumerate(tree.name):
        above = tree.parent[v]
        if v in tree.inner:
            name, species, chain = "", "", labels.chain(label)
            if not chain or chain[-1][0] not in _OWN_EVENT:
                where = locate(tree.parent, tree.name, v)
                raise InputError(f"the label of {where} is no chain of ALE's events; {_REMEDY}")
            *edge, own[v] = chain
            event = _OWN_EVENT[own[v][0]]
        else:
            name, species, edge = labels.leaf(label, aids)
            chain, event = edge, UNKNOWN
        if dated:
            arrived = above >= 0 and own[above][0] == "Tb" and not _is_outside(chain)
        else:
            arrived = above >= 0 and own[above][0] == ".T" and v != above + 1
        above = image[above]
        for mark, _ in edge:
            if mark:
                above = draft.add_with_loss(above, _OWN_EVENT[mark], arrived)
            arrived = mark == "" or (mark == ".T" and not dated)
        image[v] = draft.add(above, event, arrived, name, species)
    return Reading("ale", draft.finish(aids.species, stored), stored)


def _is_outside(chain: list[Item]) -> bool:
    """Whether a lineage of the dated model starts outside the species tree."""
    return bool(chain) and (chain[0][0] in ("", "Tb") or chain[0][1] == "-1")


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
            items.append((head[0].partition("@")[0], text[head.end() : at]))
        return items if self._dated else items[::-1]

    def leaf(self, label: str, aids: Aids) -> tuple[str, str, list[Item]]:
        """A gene's name, species and chain. Its name may have dots and numbers of its own."""
        for start in re.finditer(r"[.@]", label):
            name, chain = label[: start.start()], self.chain(label[start.start() :])
            if chain and all(mark in ("", ".", ".T") for mark, _ in chain):
                try:
                    species = aids.species.find(name, self._tree)
                except InputError:
                    continue
                if self._leads_to(chain, species):
                    return name, species, chain
        if "->" in label or re.search(r"@\d+\|", label):
            aids.species.find(label, self._tree)
            raise InputError(f"the events of the leaf '{label}' do not fit its species; {_REMEDY}")
        return label, "", []

    def _leads_to(self, chain: list[Item], species: str) -> bool:
        """Whether each speciation is at the parent of the branch that the lineage goes on in."""
        tree = self._tree
        if species not in tree.leaf_of:
            return True
        x = tree.leaf_of[species]
        for mark, branch in reversed(chain):
            if mark != ".":
                return True
            x = tree.parent[x]
            if x < 0 or tree.name[x] != branch:
                return False
        return True
