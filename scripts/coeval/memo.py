"""A cache for functions of trees, which cannot be hashed."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def remember_last(function: F) -> F:
    """Returns the last result if the arguments equal the last ones. Do not mutate any of them.

    That is all the cache that a run needs: the samples of a family come in a row, and so do the
    families on one species tree.
    """
    last: tuple[object, Any] = None, None

    @wraps(function)
    def remembering(*arguments: object) -> Any:
        nonlocal last
        if (known := last)[0] != arguments:
            known = last = arguments, function(*arguments)
        return known[1]

    return cast(F, remembering)
