"""ALE's reconciliations, whose events are chains packed into Newick labels."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple, TextIO

from coeval.errors import InputError
from coeval.io import newick
from coeval.io.newick import Newick
from coeval.io.newick_file import cut_lines
from coeval.io.piece import Piece
from coeval.io.text import lines, plain_name
from coeval.model.gene_tree import DUPLICATION, SPECIATION, TRANSFER
from coeval.model.preorder import locate
from coeval.model.species_tree import SpeciesTree
from coeval.model.verdict import Transfers
from coeval.reading.tools.tool import Layout, Reader, Tool, by_ending
from coeval.reading.trees import species_trees
from coeval.reading.trees.draft import UNKNOWN, Draft
from coeval.reading.trees.gene_species import UnknownSpeciesError
from coeval.reading.trees.placing import with_places
from coeval.reading.trees.reading import Aids, Reading

_SAMPLES = re.compile(r"(?:(\d{1,9}) )?reconciled G(?:-s)?:?")
_UNDATED_ITEM = re.compile(r"\.(?:T@(.+?)->|D@|)")
_DATED_ITEM = re.compile(r"(?:\.T|Tb|T|D|)@-?\d+\|(?:[\d.e-]+\|)?|\.")
_REMEDY = "restore the file from ALE's output"
_OWN_EVENT = {".": SPECIATION, ".D": DUPLICATION, "D": DUPLICATION}
_OWN_EVENT |= dict.fromkeys((".T", "T", "Tb"), TRANSFER)

_OUTSIDE_NAME = "-1"
_DATED_MARK = re.compile(r"@-?\d+\|")
_DROPS = (
    "ALE drops a few transfers from its labels; those implied by the branches of its events "
    "were added"
)


class _Event(NamedTuple):
    """One event of a chain. A branch of None is outside the species tree."""

    mark: str
    """Its text up to any ``@``. Blank is an arrival, in the dated model."""
    branch: str | None
    target: str | None
    """The branch that the lineage, or the copy that it sends, is on afterwards."""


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
    draft = _unpacked(tree, _labels(species_text, dated), dated, aids)
    genes = draft.finish(aids.species, stored)
    reading = Reading(genes, stored, transfers=Transfers.INDIRECT)
    reading = with_places(reading, draft, stored, implies=True)
    implied = sum(reading.tree.transferred) > sum(genes.transferred)
    history = reading.history and reading.history.completed()  # it drops speciations too
    tree_read = history.tree if history else reading.tree
    return replace(reading, tree=tree_read, history=history, warning=_DROPS if implied else "")


def _unpacked(tree: Newick, labels: "_Labels", dated: bool, aids: Aids) -> Draft:
    """Gives each event in the labels a node. A label ends with its own node's event.

    Those before it are on the edge above. Each lost one of its two copies, and gets a loss.
    """
    draft, image, inner = Draft(), {-1: -1}, tree.inner
    place, arrival = draft.place, draft.arrival
    own: dict[int, _Event] = {}
    for v, (above, label) in enumerate(zip(tree.parent, tree.name, strict=True)):
        if v in inner:
            name, species, chain = "", "", labels.chain(label)
            if not chain or chain[-1].mark not in _OWN_EVENT:
                where = locate(tree.parent, tree.name, v)
                raise InputError(f"the label of {where} is no chain of ALE's events; {_REMEDY}")
            *edge, own[v] = chain
            event, branch = _OWN_EVENT[own[v].mark], own[v].branch
        else:
            name, species, edge = labels.leaf(label, aids)
            chain, event, branch = edge, UNKNOWN, ""
        if dated:
            arrived = above >= 0 and own[above].mark == "Tb" and not _is_outside(chain)
        else:  # the second child of a transfer is the one that was sent
            arrived = above >= 0 and own[above].mark == ".T" and v != above + 1
        if arrived:
            arrival[len(place)] = own[above].target
        parent = image[above]
        for step in edge:
            if step.mark:
                parent = draft.add_with_loss(parent, _OWN_EVENT[step.mark], arrived)
                place += step.branch, ""
            if arrived := not step.mark or (step.mark == ".T" and not dated):
                arrival[len(place)] = step.target
        image[v] = draft.add(parent, event, arrived, name, species)
        place.append(branch)
    return draft


def _is_dated(header: str, text: str, aids: Aids) -> bool:
    """Whether a tree is of the dated model. Only some of ALE's programs say so in the header."""
    if "undated" in header:
        return False
    if "@" in text and (_DATED_MARK.search(text) or "->" in text or ".D@" in text):
        return bool(_DATED_MARK.search(text))
    is_undated_file = plain_name(aids.path.name).endswith((".uml_rec", ".umcmc_rec"))
    return "evaluate" not in header and not is_undated_file


def _is_outside(chain: list[_Event]) -> bool:
    """Whether a lineage of the dated model starts outside the species tree."""
    return bool(chain) and (chain[0].mark in ("", "Tb") or chain[0].branch is None)


@lru_cache(maxsize=4)
def _labels(species_text: str, dated: bool) -> "_Labels":
    return _Labels(species_trees.from_newick(species_text), dated)


class _Labels:
    """Splits labels into events, oldest first. Known branch names determine where each one ends."""

    def __init__(self, species_tree: SpeciesTree, dated: bool) -> None:
        self._tree, self._dated = species_tree, dated
        self._item = _DATED_ITEM if dated else _UNDATED_ITEM
        self._branches = {*species_tree.vertex_of, _OUTSIDE_NAME}
        self._lengths = sorted({len(name) for name in self._branches}, reverse=True)
        self.chain = lru_cache(maxsize=2**16)(self._chain)
        self._splits = lru_cache(maxsize=2**14)(self._split)

    def _chain(self, text: str) -> list[_Event] | None:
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
            to = end if end in self._tree.vertex_of else None
            branch = None if mark == "Tb" else head[1] if head.lastindex else to
            items.append(_Event(mark, branch, to))
        return items if self._dated else items[::-1]

    def leaf(self, label: str, aids: Aids) -> tuple[str, str, list[_Event]]:
        """A gene's name, species and chain. Its name may have dots and numbers of its own."""
        splits, has_events = self._splits(label)
        for name, chain in splits:
            try:
                species = aids.species.find(name, self._tree)
            except UnknownSpeciesError:
                continue
            if self._leads_to(chain, species):
                return name, species, chain
        species = label and aids.species.find(label, self._tree)
        if has_events:
            raise InputError(f"the events of the leaf '{label}' do not fit its species; {_REMEDY}")
        return label, species, []

    def _split(self, label: str) -> tuple[list[tuple[str, list[_Event]]], bool]:
        """The ways to read a leaf as a name and a chain, and whether it surely has a chain."""
        found = []
        for start in re.finditer(r"[.@]", label):
            chain = self.chain(label[start.start() :])
            if chain and all(mark in ("", ".", ".T") for mark, *_ in chain):
                found.append((label[: start.start()], chain))
        return found, "->" in label or bool(re.search(r"@\d+\|", label))

    def _leads_to(self, chain: list[_Event], species: str) -> bool:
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


_ENDING = "u?(?:ml|mcmc)_rec"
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
    endings=_ENDING,
    naming=by_ending(rf"(?:\.ale)?\.{_ENDING}"),
    companions={
        "a file that ALE writes beside a reconciliation": (
            r".*\.(u?Ts|u?cons(_mcmc)?_tree|spTree|ale_u?mcmc\.csv)"
        )
    },
)
