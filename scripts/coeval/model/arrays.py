"""Names for the types of NumPy's arrays, and arrays from lists. It does not load numba."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from struct import Struct

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


def rows_of(*lists: Sequence[float]) -> Ints:
    """Lists of whole numbers as the rows of an array, in half the time of ``np.array``."""
    pack = _packer(size := len(lists[0]))
    data = bytearray().join([pack(*row) for row in lists])  # numba would compile anew for bytes
    return np.ndarray((len(lists), size), np.int64, data)


@lru_cache(maxsize=4096)
def _packer(size: int) -> Callable[..., bytes]:
    return Struct(f"{size}q").pack
