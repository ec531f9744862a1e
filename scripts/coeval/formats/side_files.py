"""Where tools keep the other files that a gene tree is read with."""

import os
import re
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import TypeVar

from coeval.errors import InputError

T = TypeVar("T")
COMPRESSION = re.compile(r"\.(gz|bz2|xz)$", re.I)
SIMULATED_SPECIES_TREE = "true_species_tree.nwk"
"""What ``coeval simulate`` stores beside its gene trees."""


def generax_species_tree(path: Path) -> Path | None:
    twin = COMPRESSION.sub("", path.name).removesuffix(".nhx") + ".xml"
    beside = _first(path.parent, twin) if twin.endswith("_reconciliated.xml") else None
    return beside or _generax_run_tree(path.parent)


def _generax_run_tree(folder: Path) -> Path | None:
    names = ("inferred_species_tree.newick", "starting_species_tree.newick")
    return _first(_above(folder), *(f"species_trees/{name}" for name in names), names[0])


def orthofinder_files(folder: Path) -> tuple[Path | None, Path | None]:
    """The table of duplications and the species tree."""
    if folder.absolute().name == "Gene_Trees":
        return None, None  # the trees before resolution, which the table does not describe
    results = _above(folder)
    table = _first(results, "Gene_Duplication_Events/Duplications.tsv")
    trees = (f"Species_Tree/SpeciesTree_rooted{end}.txt" for end in ("_node_labels", ""))
    return table, table and _first(results, *trees)


def simulated_species_tree(folder: Path) -> Path | None:
    return _first(folder, SIMULATED_SPECIES_TREE)


def of_folder(folder: Path) -> list[Path]:
    """Every side file that the files of a folder may be read with."""
    found = (*orthofinder_files(folder), _generax_run_tree(folder), simulated_species_tree(folder))
    return [path for path in found if path is not None]


def cached_by_content(read: Callable[[Path], T]) -> Callable[[Path], T]:
    """Read a side file once for all its families, and name it in any complaint."""

    @lru_cache(maxsize=8)
    def attempt(path: Path, _size: int, _changed: int) -> T | InputError:
        try:
            return read(path)
        except InputError as error:
            return error

    @wraps(read)
    def cached(path: Path) -> T:
        status = path.stat()
        outcome = attempt(path, status.st_size, status.st_ctime_ns)
        if isinstance(outcome, InputError):
            raise InputError(f"in {path.name}, which it is read with: {outcome}")
        return outcome

    return cached


def _above(folder: Path) -> Path:
    return Path(os.path.abspath(folder)).parent


def _first(folder: Path, *names: str) -> Path | None:
    for name in names:
        for ending in ("", ".gz", ".bz2", ".xz"):
            if os.path.isfile(candidate := f"{folder}/{name}{ending}"):
                return Path(candidate)
    return None
