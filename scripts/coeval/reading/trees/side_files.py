"""Finding and caching the other files that a gene tree is read with."""

import os
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import TypeVar

from coeval.errors import InputError
from coeval.io.pinned import is_file, stamp_of

T = TypeVar("T")


def cached_by_content(read: Callable[[Path], T]) -> Callable[[Path], T]:
    """Read a side file once for all its families, and name it in any error."""

    @lru_cache(maxsize=8)
    def attempt(path: Path, _stamp: str) -> T | InputError:
        try:
            return read(path)
        except InputError as error:
            return error

    @wraps(read)
    def cached(path: Path) -> T:
        outcome = attempt(path, stamp_of(path.stat()) if is_file(str(path)) else "")
        if isinstance(outcome, InputError):
            raise InputError(f"in {path.name}, which it is read with: {outcome}")
        return outcome

    return cached


def above(folder: Path) -> Path:
    return Path(os.path.abspath(folder)).parent


def first_file(folder: Path, *names: str) -> Path | None:
    """The first of these that exists, compressed or not."""
    for name in names:
        for ending in ("", ".gz", ".bz2", ".xz"):
            if is_file(candidate := f"{folder}/{name}{ending}"):
                return Path(candidate)
    return None
