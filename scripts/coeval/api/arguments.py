"""Validates the arguments of the API's functions, so that none is silently ignored."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from os import PathLike
from typing import Any

from ete3 import Tree

from coeval.errors import InputError
from coeval.settings import READING, load_settings, schema

PLAIN_KEYS = (*READING, "reconcile", "file_holds", "burn_in", "completeness", "candidates")
PLAIN_KEYS += ("reconcile_seed", "reconcile_model")


def honoured(function: str, keywords: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The keywords that are in ``keys``. Any other that is not at its default gets a warning."""
    known, defaults = schema()["properties"], load_settings({})
    load_settings({key: value for key, value in keywords.items() if key not in known})
    kept = {key: value for key, value in keywords.items() if key in keys or key == "relative_to"}
    for key in sorted(keywords.keys() - kept.keys()):
        if keywords[key] not in (None, getattr(defaults, key)):
            warnings.warn(
                f"coeval.{function} cannot honour the keyword '{key}', and ignores it; "
                "the workflow takes every config key",
                stacklevel=3,
            )
    return kept


def require_tree(name: str, value: object) -> None:
    if not isinstance(value, Tree | str | PathLike):
        raise InputError(f"{name} cannot be {_kind(value)}; give an ete3 tree or a path")


def require_path(name: str, value: object) -> None:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{name} cannot be {_kind(value)}; give a path")


def each_tree(name: str, value: object) -> list[Any]:
    """The trees or paths of an argument that takes one or several."""
    is_several = isinstance(value, Iterable) and not isinstance(value, Tree | str | bytes | Mapping)
    found = list(value) if is_several else [value]  # type: ignore[call-overload]
    for item in found:
        require_tree(f"an item of {name}" if is_several else name, item)
    return found


def _kind(value: object) -> str:
    return "None" if value is None else f"of the type {type(value).__name__}"
