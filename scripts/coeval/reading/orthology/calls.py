"""Gathers the orthology calls of an input, and makes a piece of each connected component."""

import json
from array import array
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coeval.errors import InputError
from coeval.io import limits
from coeval.io.piece import Piece

Gene = tuple[str, str]
"""A gene's species, blank where the file states none, and its name."""


class Component(NamedTuple):
    """The genes that calls link into one family, and the calls among them."""

    genes: list[Gene]
    orthologs: list[int]
    """The orthologs of each gene, as a bit mask over the positions in ``genes``."""

    @classmethod
    def of(cls, piece: Piece) -> "Component":
        genes, orthologs = json.loads(piece.text)
        return cls([(species, name) for species, name in genes], [int(x, 16) for x in orthologs])

    def text(self) -> str:
        return json.dumps([self.genes, [f"{others:x}" for others in self.orthologs]])


class Calls:
    """A graph of orthologs. Only the line that a piece cites depends on the order of adding."""

    def __init__(self) -> None:
        self._number: dict[Gene, int] = {}
        self._partners: list[array[int]] = []
        self._line: list[int] = []
        self._faults: dict[int, tuple[int, str]] = {}
        self._stray: list[Piece] = []

    def add(self, left: Sequence[Gene], right: Sequence[Gene], line: int = 0) -> None:
        """Makes each gene on the left an ortholog of each on the right."""
        these, those = ([self._numbered(gene, line) for gene in side] for side in (left, right))
        for i in these:
            self._partners[i].extend(those)
        for i in those:
            self._partners[i].extend(these)

    def add_fault(self, genes: Sequence[Gene], problem: str, line: int = 0) -> None:
        """A damaged line fails the family of the genes that can still be made out in it."""
        if genes := [gene for gene in genes if gene[1]]:
            self.add(genes[:1], genes, line)
            self._faults.setdefault(self._number[genes[0]], (line, problem))
        else:
            self._stray.append(Piece(line, "", problem=problem))

    def pieces(self) -> Iterator[Piece]:
        return (piece for _, piece in self.families())

    def families(self) -> Iterator[tuple[list[Gene], Piece]]:
        """The genes and the piece of each component. Faults that belong to none come last."""
        for genes in self.components():
            yield genes, self._piece(genes)
        yield from (([], piece) for piece in self._stray)

    def components(self) -> Iterator[list[Gene]]:
        """The sorted genes of each connected component, in the order of their first genes."""
        genes, seen = list(self._number), set[int]()
        for first in sorted(range(len(genes)), key=genes.__getitem__):
            if first not in seen:
                seen.add(first)
                found = [first]
                for i in found:
                    new = set(self._partners[i]) - seen
                    seen |= new
                    found += new
                yield sorted(genes[i] for i in found)

    def _piece(self, genes: list[Gene]) -> Piece:
        numbers = [self._number[gene] for gene in genes]
        if faults := [self._faults[i] for i in numbers if i in self._faults]:
            line, problem = min(faults)
            return Piece(line, "", problem=problem)
        line = min(self._line[i] for i in numbers)
        try:
            limits.check_called_genes(len(genes), genes[0][1])
        except InputError as error:
            return Piece(line, "", problem=str(error))
        bit = {i: 1 << position for position, i in enumerate(numbers)}
        orthologs = [sum(map(bit.__getitem__, set(self._partners[i]) - {i})) for i in numbers]
        return Piece(line, Component(genes, orthologs).text())

    def _numbered(self, gene: Gene, line: int) -> int:
        number = self._number.setdefault(gene, len(self._line))
        if number == len(self._line):
            self._partners.append(array("I"))
            self._line.append(line)
        return number
