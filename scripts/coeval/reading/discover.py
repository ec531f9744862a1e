"""Lists the files that the ``input`` setting stands for."""

import glob
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from coeval.errors import InputError
from coeval.io.text import head_of, open_text, plain_name
from coeval.model.family import PassedOver
from coeval.reading import file_names as companions
from coeval.reading import tools
from coeval.reading.families_file import listed_sources
from coeval.reading.map_files import map_files
from coeval.reading.plain.census import take_census
from coeval.reading.plain.holdings import plain_naming
from coeval.reading.source import Source
from coeval.reading.tools.tool import Folder, Tool, Worth
from coeval.reading.trees.overlap import RECONCILE
from coeval.settings import Settings

RESULTS_MARK = ".coeval-results"
"""A file of this name keeps a run's outputs from being read as the input of another."""
_WITH_COPIES = [tool for tool in tools.TOOLS if tool.fuller is not Tool.fuller]


def discover(settings: Settings) -> tuple[list[Source], list[PassedOver]]:
    """The files that may hold gene trees, and those passed over by name, both sorted."""
    walk = _Walk(settings)
    for given in settings.input:
        for path, named in _expand(given, settings):
            if settings.path(path).is_dir():
                walk.folder(path)
            else:
                folder, name = os.path.split(settings.path(path))
                place = os.path.join(os.path.realpath(folder), name)
                walk.file(path, place, os.path.dirname(path), os.path.islink(place), named)
    sources = walk.sources()
    if not sources:
        advised = (
            f"{item.source}: {item.reason}" for item in walk.passed if RECONCILE in item.reason
        )
        raise InputError(
            next(advised, "")
            or f"no gene-tree file found in {', '.join(settings.input)} "
            f"({len(walk.passed)} other files passed over); check the input setting"
        )
    return sources, sorted(walk.passed, key=lambda item: item.source)


def plain_sources(sources: list[Source], settings: Settings) -> dict[str, Source]:
    """The sources by path, as they count for the species tree: each family or sample once."""
    if settings.reconcile:
        return {source.path: source for source in sources}
    plain = replace(settings, reconcile=True)
    named = [replace(s, naming=plain_naming(s.path, s.naming, s.tool, plain)) for s in sources]
    return {source.path: source for source in take_census(named, plain)[0]}


def _expand(given: str, settings: Settings) -> Iterator[tuple[str, bool]]:
    if os.path.lexists(settings.path(given)):
        yield given, True
        return
    pattern = os.path.expanduser(given)
    matches = glob.glob(pattern, root_dir=settings.relative_to, recursive=True)
    if not matches:
        raise InputError(f"the input '{given}' matches no file or folder; check the path")
    yield from ((match, False) for match in sorted(matches))


def _renamed(sources: list[Source], pattern: str) -> list[Source]:
    """The sources with the names that ``family_pattern`` cuts out of their files'."""
    matches = [re.search(pattern, os.path.basename(source.path)) for source in sources]
    names = [match[1] if match else "" for match in matches]
    if not any(names):
        raise InputError(
            f"family_pattern '{pattern}' matches no file's name, such as "
            f"'{os.path.basename(sources[0].path)}'; correct it, or drop it"
        )
    warning = (
        "family_pattern does not match the names of some files, so their families are named "
        "after the files; correct the pattern if it should match them"
    )
    return [
        replace(source, naming=replace(source.naming, name=name))
        if name
        else replace(source, warnings=(*source.warnings, warning))
        for source, name in zip(sources, names, strict=True)
    ]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    return os.path.isdir(entry) if entry.is_symlink() else entry.is_dir()  # a loop would raise


def _followed(link: str) -> list[str]:
    """The links and the file that a link leads to, the last first. A loop leads to none."""
    if not os.path.exists(link):
        return []
    places = [link]
    while os.path.islink(place := places[-1]):
        folder, name = os.path.split(os.path.join(os.path.dirname(place), os.readlink(place)))
        places.append(os.path.join(os.path.realpath(folder), name))
    return places[:0:-1]


class _Walk:
    """Goes through files and folders, and keeps or passes over each file by its name."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._found: dict[str, tuple[str, bool, str]] = {}
        self._targets: dict[str, str] = {}
        self._listings: dict[str, Folder] = {}
        self._folders: set[str] = set()
        self._own = {
            os.path.realpath(settings.path(path)): key
            for key, path in (
                ("species_tree", settings.species_file),
                ("species_synonyms", settings.species_synonyms),
                ("completeness", settings.completeness_file),
                ("gene_table", settings.gene_table),
                ("table of annotations", settings.annotations),
                ("table of branch_names", settings.branch_names),
                ("file of candidates", settings.candidates),
                *(("species_map", file) for file in map_files(settings)),
            )
            if path
        }
        self.passed: list[PassedOver] = []

    def file(self, path: str, place: str, top: str, is_link: bool, named: bool = False) -> None:
        """Keeps or passes over one file. ``place`` is its name in the real path of its folder."""
        if is_link:
            self._targets[place] = os.path.realpath(place)
        key = self._own.get(self._targets.get(place, place))
        # One named file is read whatever it is called. Many come from a pattern in the shell.
        is_alone = named and len(self._settings.input) == 1
        named = is_alone or (named and companions.has_tree_ending(path))
        if key and not is_alone and not (key == "species_tree" and self._has_reconciliation(path)):
            reason = f"it is the {key}"
        elif named:
            reason = ""
        else:
            reason = "hidden" if "__MACOSX" in path.split(os.sep) else self._reason_by_name(path)
        if reason:
            self.passed.append(PassedOver(path, reason))
        else:
            self._found.setdefault(place, (path, named, top))

    def _reason_by_name(self, path: str) -> str:
        known = companions.plain_file_of(path) if self._settings.reconcile else None
        if known is None:
            return companions.reason_by_name(os.path.basename(path))
        if known.kind.worth == Worth.NONE:
            return f"a file that {known.tool} writes beside its results, such as starting trees"
        return ""

    def folder(self, top: str) -> None:
        stack = [top]
        while stack:
            path = stack.pop()
            real = os.path.realpath(self._settings.path(path))
            if real not in self._folders:
                self._folders.add(real)
                stack += reversed(self._scan(path, real, top))

    def _scan(self, path: str, real: str, top: str) -> list[str]:
        try:
            entries = sorted(os.scandir(real), key=lambda entry: entry.name)
        except OSError:
            self._found[real] = path, True, top  # reading it will say what is wrong
            return []
        names = {entry.name for entry in entries}
        folders = {entry.name for entry in entries if _is_folder(entry)}
        if RESULTS_MARK in names or real == os.path.realpath(
            self._settings.path(self._settings.outdir)
        ):
            if path == top:
                raise InputError(f"the input '{path}' is an outdir too; use separate folders")
            self.passed.append(PassedOver(path, "it is or was the outdir of a run"))
            return []
        listing = self._listing(path)
        no_trees: dict[str, str] = {}
        for tool in tools.TOOLS:
            look = tool.not_plain_trees if self._settings.reconcile else None
            no_trees |= (look or tool.not_trees)(listing)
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
            elif entry.is_symlink() or entry.is_file():
                self.file(inner, entry.path, top, entry.is_symlink())
        return below

    def sources(self) -> list[Source]:
        self._drop_links()
        found = sorted(self._found.values())
        # Of a file and its compressed copy, the plain one sorts first and stands for both.
        by_name = {plain_name(path): path for path, _, _ in reversed(found)}
        kept, listings = {}, {path: self._listing(os.path.dirname(path)) for path, _, _ in found}
        for path, named, top in found:
            naming, tool = companions.naming_of(path, listings[path])
            naming = plain_naming(path, naming, tool, self._settings)
            kept[path] = Source(path, named, top, naming, tool)
        for path, reason in self._read_as_one(kept).items():
            self.passed.append(PassedOver(path, reason))
            del kept[path]
        by_name = {name: path for name, path in by_name.items() if path in kept}
        wants_newick = self._settings.format != "auto" and (
            tools.layout_for(self._settings.format, None) is tools.NEWICK
        )
        lesser = {}
        for path in kept:
            twin, advice = self._fuller(path, listings[path], by_name, kept)
            is_nhx = plain_name(path).endswith(".nhx") and not plain_name(twin).endswith(".nhx")
            if twin and wants_newick and is_nhx and not advice:
                lesser[twin] = f"its family is read from {path}"
            elif twin:
                lesser[path] = f"its family is read from {twin}" + (f"; {advice}" if advice else "")
        self.passed += [PassedOver(path, reason) for path, reason in lesser.items()]
        sources = self._with_listed([x for path, x in kept.items() if path not in lesser])
        if self._settings.reconcile:
            sources, spare = take_census(sources, self._settings)
            self.passed += spare
        return _renamed(sources, pattern) if (pattern := self._settings.family_pattern) else sources

    def _with_listed(self, sources: list[Source]) -> list[Source]:
        """Puts the files that a families file lists in its place.

        One that was found in a folder adds no file, but still names those that were found too.
        """

        def real(source: Source) -> str:
            return os.path.realpath(self._settings.path(source.path))

        lists = {
            source: listed
            for source in sources
            if source.path in self._settings.input or (self._settings.reconcile and not source.tool)
            if not companions.has_tree_ending(source.path)
            if (listed := listed_sources(source.path, self._settings)) is not None
        }
        if not lists:
            return sources
        found = {real(source): source for source in sources if source not in lists}
        for own, listed in lists.items():
            self.passed.append(PassedOver(own.path, "it is a families file, which lists the trees"))
            for source in listed:
                if twin := found.get(real(source)):
                    found[real(source)] = replace(source, path=twin.path, top=twin.top)
                elif own.path in self._settings.input:
                    found[real(source)] = source
        return sorted(found.values(), key=lambda source: source.path)

    def _drop_links(self) -> None:
        """Passes over links to another input, and all but the first of one name to one file.

        Links of different names stay, since that is how git-annex stores samples that are equal.
        """
        first: dict[tuple[str, str], str] = {}
        inputs = self._found.copy()
        for link, target in self._targets.items():
            if link in self._found:
                on_the_way = next((x for x in _followed(link) if x in inputs), None)
                kept = on_the_way or first.setdefault((target, os.path.basename(link)), link)
                if kept != link:
                    reason = f"it is the same file as {inputs[kept][0]}"
                    self.passed.append(PassedOver(self._found.pop(link)[0], reason))

    def _read_as_one(self, sources: Mapping[str, Source]) -> dict[str, str]:
        """Why each file but the first is passed over, where a tool's files are read as one."""
        shared = {
            path: tools.FOLDER_INPUTS[s.tool]
            for path, s in sources.items()
            if s.tool in tools.FOLDER_INPUTS
        }
        typed_folders = {os.path.dirname(path) for path in sources} if shared else ()
        inputs = {os.path.realpath(self._settings.path(typed)): typed for typed in typed_folders}
        reason_in: dict[str, str] = {}
        passed = {}
        for path, kind in shared.items():
            folder = kind.folder(self._settings.path(path))
            if (real := os.path.realpath(folder)) not in reason_in:
                fuller = [
                    inputs[f] for f in map(os.path.realpath, kind.fuller(folder)) if f in inputs
                ]
                if not fuller:
                    reason_in[real] = f"it is read together with {path}"
                    continue
                reason_in[real] = f"its families are read from {fuller[0] or os.curdir}"
            passed[path] = reason_in[real]
        return passed

    def _fuller(
        self, path: str, listing: Folder, by_name: Mapping[str, str], sources: Mapping[str, Source]
    ) -> tuple[str, str]:
        """Another input that holds the same family more fully, and what to say about that."""
        name = (plain := plain_name(path)).rpartition(os.sep)[2]
        if by_name.get(plain) == plain != path and self._has_tree(plain):
            return plain, ""
        for tool in _WITH_COPIES:
            for other in tool.fuller(name, listing):
                twin = by_name.get(plain.removesuffix(name) + other)
                if twin and (sources[twin].tool or self._has_tree(twin)):
                    return twin, tool.lesser(name)
        return "", ""

    def _listing(self, folder: str) -> Folder:
        if folder not in self._listings:
            self._listings[folder] = Folder(self._settings.path(folder))
        return self._listings[folder]

    def _has_tree(self, path: str) -> bool:
        return tools.sniff(self._head(path)) is not None

    def _has_reconciliation(self, path: str) -> bool:
        """Whether a file that gives the species tree is a tool's output for a family too."""
        if (layout := tools.sniff(head := self._head(path))) is None:
            return False
        return "eventsRec" in head if layout.may_be_bare else not layout.only_species(head)

    def _head(self, path: str) -> str:
        try:
            with open_text(self._settings.path(path)) as stream:
                return head_of(stream)
        except InputError:
            return ""
