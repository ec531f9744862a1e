"""What the transfers of a whole run say, in the terms of the two models."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from coeval.dating.sightings import Pair, Seen
from coeval.errors import InputError
from coeval.inputs.one_tree import require_binary
from coeval.model.species_tree import SpeciesTree
from coeval.results.codec import tree_record
from coeval.results.store import Record

CHAINS = 4
LONE_CELL, LONE_SHARE = 1 / 3, 0.5
"""What a transfer counts in a family of one sample, which cannot show its doubts."""
_FAINT = 0.002
"""Cells below this are most of them, and would cost time without moving the result."""
TRUST = 0.95
_UNIT = 2**32
"""Sums are whole numbers of this fraction, so that batches cannot change them."""
_SWEEPS = ((50, 4000), (300, 2000), (1200, 1000), (math.inf, 300))
"""By the most species."""
_TABLES = ("weights", "cells", "penalties")


@dataclass(frozen=True)
class Evidence:
    tree: SpeciesTree
    weights: dict[Pair, float]
    """By donor and recipient: the share w of a family's samples, summed over the families."""
    cells: dict[Pair, float]
    """N(d, r) of the time model: the same with w squared."""
    penalties: dict[Pair, float]
    """What an order pays in the rank model unless the first speciation is the older."""
    trees: int = 0
    left_out: int = 0
    """Gene trees that came with a species tree of another shape."""

    def sweeps(self, asked: int | str) -> int:
        """A sweep's work grows as the square of the tree, so a large one gets fewer."""
        if isinstance(asked, int):
            return asked
        return next(sweeps for most, sweeps in _SWEEPS if len(self.tree.leaf_of) <= most)

    def record(self) -> Record:
        tables = {name: [[*k, v] for k, v in getattr(self, name).items()] for name in _TABLES}
        return vars(self) | tables | {"tree": tree_record(self.tree)}

    @classmethod
    def restore(cls, record: Record) -> "Evidence":
        weights, cells, penalties = ({(a, b): v for a, b, v in record[name]} for name in _TABLES)
        tree = SpeciesTree(**record["tree"])
        return cls(tree, weights, cells, penalties, record["trees"], record["left_out"])


def weigh(records: Callable[[], Iterable[Record]]) -> Evidence:
    """From the records of ``Sightings``, which are read twice."""
    tree, pieces, found = _survey(records())
    require_binary(tree, "dating")
    sums: list[Counter[Pair]] = [Counter(), Counter(), Counter()]
    trees = 0
    for is_sampled, seen in _families(records(), tree, pieces):
        trees += seen.trees
        for name, total in zip(_TABLES, sums, strict=True):
            counts = seen.orders if name == "penalties" else seen.ways
            size = seen.trees if is_sampled else 1
            worth = {c: _worth(name, c, size) for c in set(counts.values())}
            for pair, count in counts.items():
                total[pair] += worth[count]
    weights, cells, penalties = ({k: v / _UNIT for k, v in sorted(s.items())} for s in sums)
    cells = {pair: count for pair, count in cells.items() if count > _FAINT}
    return Evidence(tree, weights, cells, penalties, trees, found - trees)


def _worth(table: str, count: int, samples: int) -> int:
    """With one sample, ``count`` is a number of families."""
    share, times = (count / samples, 1) if samples > 1 else (1.0, count)
    if table == "cells":
        share = share**2 if samples > 1 else LONE_CELL
    elif table == "penalties":
        share = -math.log1p(-TRUST * (share if samples > 1 else LONE_SHARE))
    return round(share * _UNIT) * times


def _survey(records: Iterable[Record]) -> tuple[SpeciesTree, Counter[str], int]:
    """The shape that most gene trees came with, as the first of their files has it."""
    found: dict[tuple[object, ...], tuple[str, SpeciesTree]] = {}
    sizes, pieces = Counter[tuple[object, ...]](), Counter[str]()
    for record in records:
        if "tree" in record:
            key: tuple[object, ...] = (*record["tree"]["parent"], *record["tree"]["name"])
            if key not in found or record["source"] < found[key][0]:
                found[key] = record["source"], SpeciesTree(**record["tree"])
        else:
            sizes[key] += record["trees"]
            pieces[record["unit"]] += 1
    if not found:
        raise InputError("dating found no gene tree that fits a given species tree")
    shapes: dict[object, list[tuple[object, ...]]] = defaultdict(list)
    for key in sorted(found, key=lambda key: found[key][0]):
        shapes[_clades(found[key][1])].append(key)
    most = max(shapes.values(), key=lambda keys: sum(sizes[key] for key in keys))
    return found[most[0]][1], pieces, sizes.total()


def _clades(tree: SpeciesTree) -> object:
    species = sorted(tree.species)
    return *species, *sorted(tree.clade_masks({name: 1 << i for i, name in enumerate(species)}))


def _families(
    records: Iterable[Record], tree: SpeciesTree, pieces: Counter[str]
) -> Iterator[tuple[bool, Seen]]:
    """The samples of one family can lie in several batches."""
    waiting: dict[str, Seen] = defaultdict(Seen)
    image: list[int] | None = None
    for record in records:
        if "tree" in record:
            image = SpeciesTree(**record["tree"]).same_branches(tree)
            continue
        seen = waiting[unit := record["unit"]]
        if image is not None:
            seen.trees += record["trees"]
            seen.ways.update({(image[a], image[b]): n for a, b, n in record["ways"]})
            seen.orders.update({(image[a], image[b]): n for a, b, n in record["orders"]})
        pieces[unit] -= 1
        if not unit or not pieces[unit]:
            yield bool(unit), waiting.pop(unit)
