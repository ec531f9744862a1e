"""Compiles an inner loop with numba, once for all jobs where a folder can hold the result."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """It may call only those of its own file, since numba's cache sees no change in another.

    There is no ``fastmath``, which would let the processor's vector width change a sum.
    """
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # no folder is writable
        return cast(F, numba.njit(error_model="numpy")(function))
