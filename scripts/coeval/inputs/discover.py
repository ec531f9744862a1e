"""Lists the files that the ``input`` setting stands for."""

import glob
import os
from collections.abc import Iterator
from dataclasses import dataclass

from coeval.errors import InputError
from coeval.formats.dialects import READERS
from coeval.formats.sniff import head_of, sniff
from coeval.formats.text import open_text
from coeval.inputs import companions
from coeval.model.family import PassedOver
from coeval.settings import Settings

RESULTS_MARK = ".coeval-results"
"""A file of this name keeps a run's outputs from being read as the input of another."""


@dataclass(frozen=True)
class Source:
    path: str
    """As the user would type it."""
    named: bool = False
    """Whether the user named this very file, rather than its folder or a pattern."""


def discover(settings: Settings) -> tuple[list[Source], list[PassedOver]]:
    """The files that may hold gene trees, and those passed over by name, both sorted."""
    walk = _Walk(settings)
    for given in settings.input:
        for path, named in _expand(given, settings):
            if settings.path(path).is_dir():
                walk.folder(path)
            else:
                walk.file(path, os.path.realpath(settings.path(path)), named)
    sources = walk.sources()
    if not sources:
        raise InputError(
            f"no gene-tree file found in {', '.join(settings.input)} "
            f"({len(walk.passed)} other files passed over); check the input setting"
        )
    return sources, sorted(walk.passed, key=lambda item: item.source)


def _expand(given: str, settings: Settings) -> Iterator[tuple[str, bool]]:
    if os.path.lexists(settings.path(given)):
        yield given, True
        return
    pattern = os.path.expanduser(given)
    matches = glob.glob(pattern, root_dir=settings.relative_to, recursive=True)
    if not matches:
        raise InputError(f"the input '{given}' matches no file or folder; check the path")
    yield from ((match, False) for match in sorted(matches))


class _Walk:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._found: dict[str, Source] = {}
        self._folders: set[str] = set()
        self._own = {
            os.path.realpath(settings.path(path)): f"it is the {key}"
            for key, path in (
                ("species_tree", settings.species_file),
                ("species_map", settings.species_map),
            )
            if path
        }
        self.passed: list[PassedOver] = []

    def file(self, path: str, real: str, named: bool = False) -> None:
        reason = self._own.get(real, "")
        # One named file is read whatever it is called. Many come from a pattern in the shell.
        named = named and (len(self._settings.input) == 1 or companions.has_tree_ending(path))
        if named:
            reason = ""
        elif not reason:
            hidden = "__MACOSX" in path.split(os.sep)
            reason = "hidden" if hidden else companions.reason_by_name(os.path.basename(path))
        if reason:
            self.passed.append(PassedOver(path, reason))
        else:
            self._found.setdefault(real, Source(path, named))

    def folder(self, top: str) -> None:
        stack = [top]
        while stack:
            path = stack.pop()
            real = os.path.realpath(self._settings.path(path))
            if real not in self._folders:
                self._folders.add(real)
                stack += reversed(self._scan(path, real, is_top=path == top))

    def _scan(self, path: str, real: str, is_top: bool) -> list[str]:
        try:
            entries = sorted(os.scandir(real), key=lambda entry: entry.name)
        except OSError:
            self._found[real] = Source(path, named=True)  # reading it will say what is wrong
            return []
        names = {entry.name for entry in entries}
        folders = {entry.name for entry in entries if entry.is_dir()}
        if RESULTS_MARK in names or real == os.path.realpath(
            self._settings.path(self._settings.outdir)
        ):
            if is_top:
                raise InputError(f"the input '{path}' is an outdir too; use separate folders")
            self.passed.append(PassedOver(path, "it is or was the outdir of a run"))
            return []
        no_trees = companions.tool_subfolders(folders, names)
        below = []
        for entry in entries:
            inner = os.path.join(path, entry.name)
            if entry.name == ".snakemake":
                continue
            if entry.name.startswith(".") or entry.name == "__MACOSX":
                self.passed.append(PassedOver(inner, "hidden"))
            elif entry.name in no_trees:
                self.passed.append(PassedOver(inner, no_trees[entry.name]))
            elif entry.name in folders:
                below.append(inner)
            elif entry.is_file() or entry.is_symlink():
                self.file(inner, entry.path)
        return below

    def sources(self) -> list[Source]:
        prefer_nhx = self._settings.format in READERS
        plain = {companions.plain_name(s.path): s.path for s in self._found.values()}
        typed = {source.path for source in self._found.values()}
        kept = []
        for source in sorted(self._found.values(), key=lambda source: source.path):
            name = companions.plain_name(source.path)
            twin = name if name != source.path and name in typed else ""
            twin = twin or plain.get(companions.better_copy(name, plain, prefer_nhx), "")
            if twin and ("_reconciliated." in twin or self._has_tree(twin)):
                self.passed.append(PassedOver(source.path, f"its family is read from {twin}"))
            else:
                kept.append(source)
        return kept

    def _has_tree(self, path: str) -> bool:
        try:
            with open_text(self._settings.path(path)) as stream:
                return sniff(head_of(stream)) is not None
        except InputError:
            return False
