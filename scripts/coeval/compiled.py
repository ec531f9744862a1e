"""Compiles an inner loop with numba, once for all jobs where a folder can hold the result."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from struct import Struct
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])
Ints = NDArray[np.int64]


def compiled(function: F, **options: bool) -> F:
    """It may call only those of its own file, since numba's cache sees no change in another.

    There is no ``fastmath``, which would let the processor's vector width change a sum.
    """
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(error_model="numpy", **options)(function))


def guarded(function: F) -> F:
    """For input that is not trusted: an index out of range raises ``IndexError``."""
    return compiled(function, boundscheck=True)


def rows_of(*lists: Sequence[float]) -> Ints:
    """Lists of whole numbers as the rows of an array, in half the time of ``np.array``."""
    pack = _packer(size := len(lists[0]))
    data = bytearray().join([pack(*row) for row in lists])  # numba would compile anew for bytes
    return np.ndarray((len(lists), size), np.int64, data)


@lru_cache(maxsize=4096)
def _packer(size: int) -> Callable[..., bytes]:
    return Struct(f"{size}q").pack
