"""Reads a posterior sample of dated species trees, all of one topology."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from coeval.errors import InputError
from coeval.io.nexus import clock_rate
from coeval.io.piece import Piece
from coeval.model.arrays import Floats
from coeval.model.species_tree import SpeciesTree
from coeval.phrases import listing
from coeval.reading.dates import NOISE, as_chronogram
from coeval.reading.tools.species_files import SpeciesFile

_COMMENT = re.compile(r"\[[^\[\]]*+\]")
_LENGTH = re.compile(r":\s*+([-+]?(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+)")
_MOST_SPELLINGS = 2000


@dataclass(frozen=True)
class DatedSample:
    """Dated species trees of one topology, as a molecular clock samples them."""

    mean: SpeciesTree
    """Each speciation at its mean age, with the present at time 0."""
    ages: Floats
    """A row for each tree, and a column for each node."""
    dropped: int
    """How many trees were dropped as burn-in."""

    def as_file(self) -> SpeciesFile:
        return SpeciesFile(self.mean, self.mean, False, len(self.ages), self.dropped)


def read_sample(
    pieces: Sequence[Piece], dropped: int, read: Callable[[Piece], SpeciesTree], tolerance: float
) -> DatedSample:
    """Reads the trees after the burn-in. Those that differ only in lengths are parsed once."""

    def placed(i: int, error: InputError) -> InputError:
        where = f"tree {i + 1}, {pieces[i].place(None)}"
        return InputError(
            f"tree {i + 1}, {error}" if str(error).startswith("line ") else f"{where}: {error}"
        )

    lengths, rows = _Lengths(read, dropped + 1), []
    for i in range(dropped, len(pieces)):
        try:
            rows.append(lengths.of(pieces[i]))
        except InputError as error:
            raise placed(i, error) from None
    topology, depth = lengths.topology, np.array(rows, order="F")
    assert topology is not None
    for x in range(1, len(topology)):
        depth[:, x] += depth[:, topology.parent[x]]
    leaves = [*topology.leaf_of.values()]
    ages = depth[:, leaves].max(1, keepdims=True) - depth
    ages[:, leaves] = 0
    for i in _doubtful(topology, depth, tolerance):
        try:
            tree = as_chronogram(
                SpeciesTree(topology.parent, topology.name, depth[i].tolist()), tolerance
            )
        except InputError as error:
            raise placed(dropped + i, error) from None
        ages[i] = np.abs(np.array(tree.time))
    return DatedSample(
        SpeciesTree(topology.parent, topology.name, (-ages.mean(0)).tolist()), ages, dropped
    )


def _doubtful(topology: SpeciesTree, depth: Floats, tolerance: float) -> list[int]:
    """The trees that ``as_chronogram`` might refuse, or in which it might make two ages equal."""
    tips = depth[:, [*topology.leaf_of.values()]]
    height, spread = tips.max(1), np.ptp(tips, axis=1)
    gaps = np.diff(np.sort(depth[:, topology.speciations]), append=height[:, None]).min(
        1, initial=np.inf
    )
    forwards = (depth[:, 1:] > depth[:, topology.parent[1:]]).all(1)
    plain = forwards & (spread <= tolerance * height) & (gaps > spread + 2 * NOISE * height)
    return [int(i) for i in np.flatnonzero(~plain)]


class _Lengths:
    """Gives the branch lengths of each tree in the preorder of the first, whose number is given."""

    def __init__(self, read: Callable[[Piece], SpeciesTree], first: int) -> None:
        self.topology: SpeciesTree | None = None
        self._read, self._first = read, first
        self._positions: dict[tuple[str, str], NDArray[np.intp]] = {}
        """For a text without its lengths: which of them belongs to each node."""

    def of(self, piece: Piece) -> Floats:
        parts = _LENGTH.split(_COMMENT.sub("", piece.text))
        spelling = "".join(":".join(parts[::2]).split()), piece.context
        written: Floats = np.array([*map(float, parts[1::2]), 0.0]) / clock_rate(piece)
        if (known := self._positions.get(spelling)) is not None:
            return written[known]
        whole = self._read(piece)
        tree = whole.restrict(whole.species)
        if tree.time is None:
            raise InputError("it lacks branch lengths; give dated trees, or set dates to false")
        self.topology = self.topology or tree.undated()
        if (image := self.topology.same_branches(tree)) is None:
            raise InputError(_difference(tree, self.topology, self._first))
        time = np.array(tree.time)
        lengths: Floats = (time - time[[0, *tree.parent[1:]]])[image]
        if tree is whole and len(self._positions) < _MOST_SPELLINGS and len(written) >= len(tree):
            positions = _postorder(tree)[image]
            positions[0] = -1
            if np.allclose(written[positions], lengths, 0, NOISE * abs(time).max()):
                self._positions[spelling] = positions  # or else a name looks like a length
        return lengths


def _postorder(tree: SpeciesTree) -> NDArray[np.intp]:
    """The position of each node in the Newick text."""
    return np.argsort(np.lexsort((-np.arange(len(tree)), np.array(tree.end))))


def _difference(tree: SpeciesTree, first: SpeciesTree, number: int) -> str:
    if odd := sorted(tree.species ^ first.species):
        cause = f"it differs from tree {number} in the species {listing(odd)}"
        return f"{cause}; give trees of the same species"
    verb, other = "has", "lacks"
    if not (clades := _clades_lacking_in(first, tree)):
        verb, other, clades = other, verb, _clades_lacking_in(tree, first)
    return (
        f"it {verb} the clade of {listing(min(clades, key=len))}, which tree {number} {other}, and "
        "the trees of a dated sample must have one rooted topology; run the clock on a fixed "
        "topology, raise burn_in, or give one summary tree"
    )


def _clades_lacking_in(other: SpeciesTree, tree: SpeciesTree) -> list[list[str]]:
    clades = (sorted(tree.species_below(x)) for x in tree.speciations)
    return [clade for clade in clades if other.clade_sizes[other.lca_of(clade)] > len(clade)]
