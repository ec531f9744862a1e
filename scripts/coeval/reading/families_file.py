"""A families file: the list of each family's trees and map that GeneRax and AleRax take."""

import os
from contextlib import suppress

from coeval.errors import InputError, blaming
from coeval.io.text import head_of, open_text
from coeval.model.family import Naming
from coeval.phrases import counted, listing
from coeval.reading.source import Source
from coeval.reading.tools import TOOLS
from coeval.reading.tools.tool import ListedFamily
from coeval.settings import Settings


def listed_sources(typed: str, settings: Settings) -> list[Source] | None:
    """The file of each family that a file lists, or None if it is no families file."""
    with blaming(typed):
        if (entries := _entries(typed, settings)) is None:
            return None
        treeless = [entry.name for entry in entries if not entry.trees]
        warning = (
            f"{typed} names no gene tree for {counted(len(treeless), 'family')}, which coeval "
            f"leaves out: {listing(treeless)}"
        )
        found: dict[str, Source] = {}
        for entry in (entry for entry in entries if entry.trees):
            path = _located(entry.trees, typed, settings)
            if path in found:
                raise InputError(
                    f"line {entry.line}: '{entry.name}' has the trees of "
                    f"'{found[path].naming.name}'; give each family a file of its own"
                )
            found[path] = Source(
                path,
                top=os.path.dirname(path),
                naming=Naming(entry.name, sampled=True),
                is_listed=True,
                own_map=entry.species_map and _located(entry.species_map, typed, settings),
                warnings=(warning,) if treeless else (),
            )
        return [*found.values()]


def _entries(typed: str, settings: Settings) -> list[ListedFamily] | None:
    is_text = False
    with suppress(InputError), open_text(settings.path(typed)) as stream:
        is_text = not head_of(stream).lstrip().startswith(("(", "<"))
    for read in (tool.families_file for tool in TOOLS if is_text and tool.families_file):
        with open_text(settings.path(typed)) as stream:
            if (entries := read(stream)) is not None:
                return entries
    return None


def _located(written: str, families_file: str, settings: Settings) -> str:
    """A listed path is relative to the current folder, as for the tools, or else to the list's."""
    beside = os.path.normpath(os.path.join(os.path.dirname(families_file), written))
    is_only_beside = not settings.path(written).exists() and settings.path(beside).exists()
    return beside if is_only_beside else written
