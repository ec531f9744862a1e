"""Makes sure that each family of plain trees is read once, and from its best file.

Where the input has several sets of leaves and no name is in two of them, the leaves are genes, and
trees with the same genes are one family. Elsewhere the leaves may be species, so files are joined
only by a program's naming or work folder.
"""

import os
import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace

from coeval.io.text import plain_name
from coeval.model.family import Naming, PassedOver
from coeval.reading.file_names import has_tree_ending
from coeval.reading.given_file import read_given_file
from coeval.reading.plain.contents import Contents
from coeval.reading.plain.holdings import Holding, TreeFile
from coeval.reading.plain.supports import LabelRange
from coeval.reading.source import Source
from coeval.reading.tools.tool import Worth
from coeval.settings import Settings

_CHAIN_ENDING = re.compile(r"[\W_]*(run|chain)?[\W_]*$", re.I)


def take_census(
    sources: Sequence[Source], settings: Settings
) -> tuple[list[Source], list[PassedOver]]:
    """The files to read, each told which families it holds, and the files that are redundant."""
    contents, units = Contents(settings), defaultdict(list)
    for source in sources:
        units[source.naming.unit or source.path].append(source)
    files = [TreeFile.of(unit, contents, settings) for unit in units.values()]
    passed = [
        PassedOver(file.source.path, f"it holds intermediate trees of {file.known.tool}")
        for file in files
        if file.known and file.worth == Worth.NONE and not file.source.is_sure
    ]
    files = [file for file in files if file.worth != Worth.NONE or file.source.is_sure]
    for file in files:
        file.split_into_loci(contents, settings)
    _find_side_files(files)
    leaves_are_genes = settings.file_holds != "families" and _have_genes(files, contents, settings)
    for file in files:
        file.group(leaves_are_genes, settings)
    holdings = [holding for file in files for holding in file.holdings()]
    chosen: list[Holding] = []
    read_from: dict[TreeFile, str] = {}
    for family in _joined(holdings, _links(holdings, leaves_are_genes)):
        chosen += (best := _best_of(family, leaves_are_genes))
        read_from |= {x.file: best[0].file.source.path for x in family if x not in best}
    if settings.file_holds == "auto":
        _warn_of_doubts(chosen, leaves_are_genes)
    numbers = defaultdict(set)
    for holding in chosen:
        numbers[holding.file].add(holding.number)
    kept = [file for file in files if file in numbers or file not in read_from]
    passed += [
        PassedOver(source.path, f"its family is read from {twin}")
        for file, twin in read_from.items()
        if file not in numbers
        for source in file.sources
    ]
    scales = _support_scales(kept, contents, settings)
    found = (source for file in kept for source in _told(file, numbers[file], scales[file]))
    return sorted(found, key=lambda source: source.path), passed


def _find_side_files(files: list[TreeFile]) -> None:
    """Marks each unknown file that is named after a program's run and has that run's leaves."""
    runs = {(f.work_folder, f.source.naming.name): f for f in reversed(files) if f.known}
    for file in files if runs else ():
        if file.worth == Worth.UNKNOWN and not file.source.is_listed:
            name = os.path.basename(file.source.path)
            prefixes = (name[: dot.start()] for dot in reversed([*re.finditer(r"\.", name)]))
            run = next(filter(None, (runs.get((file.work_folder, x)) for x in prefixes)), None)
            if run and file.leaf_sets() and file.leaf_sets() <= run.leaf_sets():
                file.is_beside = run


def _have_genes(files: list[TreeFile], contents: Contents, settings: Settings) -> bool:
    leaf_sets = set().union(*(file.leaf_sets() for file in files))
    if not contents.are_genes(leaf_sets, ()):
        return False
    given = read_given_file(settings)
    return given is None or contents.are_genes(leaf_sets, given.whole.species)


def _links(holdings: list[Holding], leaves_are_genes: bool) -> Iterator[Sequence[Holding]]:
    """Groups of holdings that belong to one family."""
    unlisted = [x for x in holdings if not x.file.source.is_listed]
    for same in _grouped((x.leaves, x) for x in holdings if leaves_are_genes and x.leaves):
        settled = [x for x in same if x.file.names_its_families]
        yield [*settled[:1], *(x for x in same if x not in settled)]
    for same in _grouped(((x.file.is_beside or x.file, x.leaves), x) for x in unlisted):
        if sides := [x for x in same if x.file.is_beside]:
            yield [*sides, *[x for x in same if not x.file.is_beside][:1]]
    counted = {_place(x) for x in unlisted if x.file.worth == Worth.COUNTS}
    named = [x for x in unlisted if x.file.worth != Worth.UNKNOWN or has_tree_ending(_path(x))]
    for same in _grouped(((*_place(x, counted), x.number), x) for x in named):
        if any(x.file.worth != Worth.UNKNOWN for x in same):
            yield from _of_one_size(same)
    by_tools = [x for x in unlisted if x.file.worth != Worth.UNKNOWN and x.leaves]
    for same in _grouped(((x.file.source.naming.name, x.number, x.leaves), x) for x in by_tools):
        programs = {
            x.file.known.tool for x in same if x.file.known and x.file.worth != Worth.COUNTS
        }
        folders = _grouped((x.file.work_folder, x) for x in same)
        if len(programs) < 2 and len({min(x.rank for x in f) for f in folders}) == len(folders):
            yield same


def _path(holding: Holding) -> str:
    return holding.file.source.path


def _place(holding: Holding, counted: Iterable[tuple[str, str]] = ()) -> tuple[str, str]:
    """The work folder and the name of a family. ``counted`` has those of the files of counts."""
    folder, name = holding.file.work_folder, holding.file.source.naming.name
    if holding.file.worth == Worth.RECONCILED:
        # The reconciliation of a file of counts may have the species tree's name before its own.
        tails = [name, *(name[i + 1 :] for i, letter in enumerate(name) if letter == "_")]
        name = next((tail for tail in tails if (folder, tail) in counted), name)
    return folder, name


def _of_one_size(namesakes: list[Holding]) -> list[list[Holding]]:
    """Separates namesakes in one-family files from those in lists, unless their leaves agree."""
    if len({x.leaves for x in namesakes}) == 1:
        return [namesakes]
    return _grouped((len(x.file.families) > x.trees, x) for x in namesakes)


def _grouped(keyed: Iterable[tuple[Hashable, Holding]]) -> list[list[Holding]]:
    groups = defaultdict(list)
    for key, holding in keyed:
        groups[key].append(holding)
    return [*groups.values()]


def _joined(holdings: list[Holding], links: Iterable[Sequence[Holding]]) -> list[list[Holding]]:
    """The connected components of the links."""
    family = {holding: [holding] for holding in holdings}
    for first, *others in links:
        for other in others:
            if family[other] is not family[first]:
                family[first] += (added := family[other])
                family |= dict.fromkeys(added, family[first])
    return [*{id(members): members for members in family.values()}.values()]


def _best_of(family: list[Holding], leaves_are_genes: bool) -> list[Holding]:
    """The holding to read, or the chains of one run, which are then named as one sample."""
    best = min(family, key=lambda x: (x.rank, _path(x)))
    if len(family) == 1 or not (leaves_are_genes and best.is_sample):
        return [best]
    chains = [
        x
        for x in sorted(family, key=_path)
        if (x.rank, _ending(x), x.leaves) == (best.rank, _ending(best), best.leaves)
        if x.trees == len(x.file.families) > 1
    ]
    if len(chains) < 2 or best not in chains:
        return [best]
    names = [x.file.source.naming.name for x in chains]
    start = os.path.commonprefix(names)  # noqa: RUF071 - these are no paths
    shared = start if len(set(names)) == 1 else _CHAIN_ENDING.sub("", start)
    naming = Naming(shared or names[0], _path(best), sampled=True)
    for chain in chains:
        chain.file.sources = [replace(source, naming=naming) for source in chain.file.sources]
    return chains


def _ending(holding: Holding) -> object:
    """What the files of one kind have in common."""
    known = holding.file.known
    return known.rank if known else os.path.splitext(plain_name(_path(holding)))[1]


def _warn_of_doubts(chosen: list[Holding], leaves_are_genes: bool) -> None:
    """Warns once of files with the same leaves that may be copies or chains of one family.

    Marker genes have the same leaves too, but their files are of one kind and have different names.
    """
    whole = (x for x in chosen if x.leaves and not x.file.source.is_listed and x.number == 1)
    for same in _grouped((x.leaves, x) for x in whole):
        namesakes = max(_grouped((x.file.source.naming.name, x) for x in same), key=len)
        kinds = [group[0] for group in _grouped((_ending(x), x) for x in same)]
        chains = [x for x in same if x.file.known and x.file.known.kind.burn_in]
        signs = [namesakes, kinds, chains]
        if leaves_are_genes:  # then all but reconciliations are joined or pooled by now
            signs = [[x for x in same if x.file.names_its_families]]
        if twins := next((group for group in signs if len(group) > 1), None):
            twins[0].file.warnings.append(
                f"files such as {_path(twins[0])} and {_path(twins[1])} have the same leaves, but "
                "nothing else links them, so each was read as a family; if they are one, give just "
                "the best file of each family as the input, or list them in a families file"
            )
            return


def _support_scales(
    files: list[TreeFile], contents: Contents, settings: Settings
) -> dict[TreeFile, dict[str, float]]:
    """The value of full support in each file, by notation."""
    ranges: dict[tuple[int, str], LabelRange] = defaultdict(LabelRange)
    written_in = defaultdict(list)
    scales: dict[TreeFile, dict[str, float]] = {file: {} for file in files}
    for file in files:
        content = file.content
        if content.is_partial and max(file.families) > 1 and not file.is_sample:
            content = contents.of(file.source, step=1)
        elif len(file.families) > 1 == max(file.families) or len(file.sources) > 1:
            continue  # a sample's supports come from its clade frequencies
        for notation, own in content.labels.items():
            ranges[key := (file.known.rank if file.known else -1, notation)].update(own)
            written_in[key].append(file)
    for (rank, notation), labels in ranges.items():
        for file in written_in[rank, notation]:
            counter = file.known and file.known.kind.replicates
            example = written_in[rank, notation][0].source.path
            scale, warning = labels.scale(notation, bool(counter), example)
            if counter and warning and (count := counter(settings.path(file.source.path))):
                scale, warning = count, ""
            scales[file][notation] = scale
            if warning:
                file.warnings.append(warning)
    return scales


def _told(file: TreeFile, numbers: set[int], scales: dict[str, float]) -> Iterator[Source]:
    """The sources of a file, with what the census found. ``numbers`` are its families to read."""
    is_one = set(file.families) <= {1}
    families = () if is_one else tuple(k if k in numbers else 0 for k in file.families)
    for source in file.sources:
        is_sample = is_one and (file.is_sample or len(file.families) > 1)
        yield replace(
            source,
            naming=replace(source.naming, sampled=is_sample or len(file.sources) > 1),
            families=families,
            support_scales=tuple(sorted(scales.items())),
            warnings=(*source.warnings, *file.warnings),
        )
