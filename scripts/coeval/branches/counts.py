"""Joins the tallies of a run into its tables by branch."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import fsum
from pathlib import Path

from coeval.branches.tally import BY_BRANCH, BY_PAIR
from coeval.model.places import OUTSIDE
from coeval.model.species_tree import SpeciesTree
from coeval.results import store, tsv
from coeval.results.store import Record
from coeval.syntax import newick_writer

EVENT_COLUMNS = [
    *("originations", "speciations", "duplications", "transfers_out", "transfers_in"),
    *("losses", "copies", "families"),
]
BRANCH_COLUMNS = ["branch", "parent", "species", *EVENT_COLUMNS]
TRANSFER_COLUMNS = ["donor", "recipient", *BY_PAIR]


@dataclass(frozen=True)
class Counts:
    tree: SpeciesTree | None = None
    """None unless the run has one given tree."""
    problem: str = ""
    families: float = 0
    """How many were counted."""
    branches: list[Record] = field(default_factory=list)
    """In the tree's preorder."""
    transfers: list[Record] = field(default_factory=list)


def one_tree(records: Iterable[Record]) -> tuple[SpeciesTree | None, str]:
    """That of the first source, if all have its shape; else why there is none."""
    found: dict[object, tuple[str, SpeciesTree]] = {}
    for record in records:
        fields = record["tree"]
        key = tuple(fields["parent"]), tuple(fields["name"]), tuple(fields["time"] or ())
        if key not in found or record["source"] < found[key][0]:
            found[key] = record["source"], SpeciesTree(**fields)
    if not found:
        return None, "the input has no species tree; set species_tree"
    (first, tree), *others = sorted(found.values(), key=lambda pair: pair[0])
    for source, other in others:
        if other.same_branches(tree) is None:
            return None, f"{first} and {source} carry different species trees; set species_tree"
    return tree, ""


def load_counts(paths: Iterable[Path], samples: Mapping[str, int]) -> Counts:
    """``samples`` has the number of trees of each sampled unit."""
    paths = list(paths)
    tree, problem = one_tree(r for path in paths for r in store.reading(path) if "tree" in r)
    if tree is None:
        return Counts(problem=problem)
    sums, image = _Sums(), []
    for record in (record for path in paths for record in store.reading(path)):
        if "tree" in record:
            image = [*(SpeciesTree(**record["tree"]).image_in(tree) or ()), OUTSIDE]
            continue
        size = samples[record["unit"]] if record["unit"] else 1
        sums.add("trees", size, [record["trees"]])
        for x, *numbers in record["branches"]:
            sums.add(image[x], size, numbers)
        for donor, recipient, *numbers in record["pairs"]:
            sums.add((image[donor], image[recipient]), size, numbers)
    return _tables(tree, sums)


class _Sums:
    """Whole numbers by the size of their sample, so that the order of adding does not matter."""

    def __init__(self) -> None:
        self.by_key: dict[object, dict[int, list[int]]] = defaultdict(dict)

    def add(self, key: object, size: int, numbers: list[int]) -> None:
        sums = self.by_key[key]
        old = sums.get(size)
        sums[size] = [a + b for a, b in zip(old, numbers, strict=True)] if old else numbers

    def weights(self, key: object, names: Iterable[str]) -> dict[str, float]:
        sums = self.by_key.get(key, {}).items()
        return {name: fsum(n[i] / size for size, n in sums) for i, name in enumerate(names)}


def _tables(tree: SpeciesTree, sums: _Sums) -> Counts:
    name, transfers = tree.name, []
    sent, received = defaultdict(list), defaultdict(list)
    for key in sums.by_key:
        if isinstance(key, tuple):
            row = sums.weights(key, BY_PAIR)
            sent[key[0]].append(row["weight"])
            received[key[1]].append(row["weight"])
            if key[0] != OUTSIDE:
                transfers.append({"donor": name[key[0]], "recipient": name[key[1]], **row})
    transfers.sort(key=_heaviest_first)
    branches: list[Record] = []
    for x, above in enumerate(tree.parent):
        row = sums.weights(x, BY_BRANCH)
        row["copies"] = row["speciations"] + row.pop("genes")
        row |= {"transfers_out": fsum(sent[x]), "transfers_in": fsum(received[x])}
        branches.append({"branch": name[x], "parent": name[above] if x else None, **row})
    return Counts(tree, "", sums.weights("trees", ["all"])["all"], branches, transfers)


def _heaviest_first(row: Record) -> tuple[float, str, str]:
    return -round(row["weight"], 9), row["donor"], row["recipient"]


def write_counts(counts: Counts, branches: Path, transfers: Path) -> None:
    rows = counts.branches
    if (tree := counts.tree) is not None:
        rows = [row | {"species": sorted(tree.species_below(x))} for x, row in enumerate(rows)]
    store.write_text(branches, tsv.table(BRANCH_COLUMNS, rows))
    store.write_text(transfers, tsv.table(TRANSFER_COLUMNS, counts.transfers))


def write_named_tree(tree: SpeciesTree | None, path: Path) -> None:
    store.write_text(path, "" if tree is None else newick_writer.write_dated(tree) + "\n")
