"""Reads the tables of a run back as DataFrames, with names as the user gave them."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from coeval.errors import InputError
from coeval.io import tsv
from coeval.settings import TRUTH_WORDS

_TEXT = ["family", "source", "branch", "parent", "donor", "recipient", "older", "younger", "clade"]
_TEXT += ["candidate", "class", "transfer", "where", "before", "after", "message", "note"]
_TEXT += ["gene", "arrival", "donor_clade", "category", "description"]
_TEXT += ["branch_name", "donor_name", "recipient_name"]
"""The columns that are always read as text, since a family may be called 007."""
_ROWS_AT_A_TIME = 200_000


def read_table(path: Path) -> pd.DataFrame:
    return pd.concat(read_in_parts(path), ignore_index=True)


def read_in_parts(path: Path, rows: int = 0) -> Iterator[pd.DataFrame]:
    """Reads a table part by part, as it may be too large to hold. A blank cell is missing."""
    kinds = _kinds(path)
    try:
        with pd.read_csv(
            path,
            sep="\t",
            dtype=dict.fromkeys(kinds, object),
            keep_default_na=False,
            na_values=[""],
            chunksize=rows or _ROWS_AT_A_TIME,
        ) as parts:
            for part in parts:
                for column in kinds.keys() & set(part):
                    part[column] = part[column].map(kinds[column], na_action="ignore")
                yield part
    except ValueError as error:
        raise InputError(
            f"{path} cannot be read as a table ({error}); delete it and run again"
        ) from None


def _kinds(path: Path) -> dict[str, Callable[[Any], Any]]:
    """What each column of text holds. A few names mean something else in one table."""
    kinds: dict[str, Callable[[Any], Any]] = dict.fromkeys(_TEXT, tsv.text_of)
    kinds |= dict.fromkeys(tsv.NEWICK_COLUMNS, str) | {"value": _figure}
    if path.stem != "families":
        kinds["species"] = tsv.text_of if path.stem == "genes" else tsv.names_of
    if path.stem == "annotations":
        kinds["categories"] = tsv.names_of
    if path.stem == "ranks":
        kinds["vertex"] = tsv.text_of
    if path.stem == "suspects":
        kinds |= dict.fromkeys(("donor", "recipient"), tsv.names_of)
    if path.stem == "rates":
        del kinds["transfer"]
    return kinds


def _figure(cell: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(cell)
    return TRUTH_WORDS.get(cell, tsv.text_of(cell))
