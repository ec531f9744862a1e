"""Picks families from a finished run or from input files, for the commands that show them."""

import argparse
import os
import shlex
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any

from msgspec import structs

from coeval.analysis.branches import to_count
from coeval.analysis.consensus import Consensus
from coeval.analysis.verdicts import analyse, solver_for
from coeval.cli.options import SOLVING, add_keys, config_of, require_input
from coeval.errors import InputError
from coeval.io import tsv
from coeval.model.family import FamilyTree, Result
from coeval.model.gene_family import gather
from coeval.model.repair import Repaired
from coeval.model.verdict import Status, Verdict
from coeval.present.words.input_report import InputReport
from coeval.reading.discover import discover
from coeval.reading.families import read_inputs
from coeval.reading.map_files import map_files
from coeval.results import format1
from coeval.results.records import RepairRecord
from coeval.results.repair_records import repairs
from coeval.results.roster import Lister, sample_numbers
from coeval.results.rows import Row, checked_row
from coeval.results.run import Run
from coeval.results.stored_families import StoredFamily, stored_families
from coeval.settings import Settings, load_settings


class NoSuchFamilyError(InputError):
    """No family has the name, which may still be that of a gene."""


def add_arguments(parser: argparse.ArgumentParser, with_given: bool = False) -> None:
    parser.add_argument(
        "input", nargs="*", metavar="SOURCE", help="a run's outdir, or an input file or folder"
    )
    parser.add_argument(
        "--family",
        action="append",
        metavar="NAME",
        help="as in families.tsv; may follow SOURCE, and may be repeated",
    )
    parser.add_argument(
        "--sample",
        type=int,
        metavar="N",
        help="of a sampled family: the number in its file's name, or else its position from 1",
    )
    parser.add_argument(
        "--tree", type=int, metavar="N", help="the tree's position in its file, from 1"
    )
    if with_given:
        parser.add_argument("--given", action="store_true", help="on the given species tree")
    parser.add_argument(
        "--repaired", action="store_true", help="the repair, from a run that made one"
    )
    add_keys(parser, SOLVING)


def _source(options: argparse.Namespace) -> tuple[dict[str, Any], Run | None, list[str]]:
    config, names = require_input(config_of(options)), [*(options.family or ())]
    inputs = config["input"]
    if run := Run.finished(Path(inputs[0])):
        names, config["input"] = inputs[1:] + names, inputs[:1]
    elif not names and len(inputs) == 2 and not Path(inputs[1]).exists():
        names = [inputs.pop()]
    if run and (flags := [f"--{key.replace('_', '-')}" for key in config if key != "input"]):
        raise InputError(f"a finished run has its own settings; drop {flags[0]} or run again")
    return config, run, names


def run_of(options: argparse.Namespace) -> Run | None:
    return _source(options)[1]


def command_for(options: argparse.Namespace, command: str, family: str) -> str:
    """The command line that picks this family from the same source, read in the same way."""
    config = _source(options)[0]
    inputs = config.pop("input")
    flags = [f"--{k.replace('_', '-')}={'true' if v is True else v}" for k, v in config.items()]
    return shlex.join(["coeval", command, *inputs, *flags, f"--family={family}"])


def name_of(row: Row) -> str:
    """The name of a row's family, with the number of its sample if it is one."""
    return f"{row.family}, sample {row.sample}" if row.sampled else str(row.family)


def guard(options: argparse.Namespace) -> Callable[[Path], None]:
    """A function that refuses to let the command write over a file that it, or its run, read."""
    config, run, _ = _source(options)
    if run is None:
        settings = load_settings(config)
        sources = [source.path for source in discover(settings)[0]]
    else:
        settings, sources = run.settings, [*run.roster.trees]
    with suppress(InputError):  # the maps of a finished run may be gone
        sources += map_files(settings)
    read = {
        os.path.realpath(settings.path(path))
        for path in (
            *sources,
            *settings.side_files,
            *settings.label_files,
            settings.gene_table or "",
        )
    }

    def require_unread(path: Path) -> None:
        if os.path.realpath(path) in read and path.is_file():
            raise InputError(f"{path} is an input, and would be overwritten; write elsewhere")

    return require_unread


def repaired(
    options: argparse.Namespace, one: bool = False, whole: bool = False
) -> Iterator[tuple[Row, Repaired]]:
    """The chosen repairs. ``one`` allows one tree only, and ``whole`` one family for each name."""
    _, run, names = _source(options)
    if run is None:
        raise InputError("--repaired needs the outdir of a run; make one with coeval run --repair")
    for flag in ("given", "table", "recorded", "labels"):
        if getattr(options, flag, False):
            raise InputError(f"--repaired and --{flag} ask for different things; drop one")
    rows = _chosen(_rows_for(run, names), names, options, whole)
    if one:
        require_one(rows)
    return repairs(run, rows)


def selected(options: argparse.Namespace, whole: bool = False) -> list[tuple[Row, Result]]:
    """The chosen rows with their results. ``whole`` allows one family for each name."""
    config, run, names = _source(options)
    if run is not None:
        rows = _chosen(_rows_for(run, names), names, options, whole)
        stored = {id(row): result for row, result in run.results(rows)}
        return [(row, stored.get(id(row)) or _unreadable(row)) for row in rows]

    settings = load_settings(config)
    lister = Lister()
    read = {(x.source, x.position): x for x in lister.families(read_inputs(settings))}
    report = InputReport([lister.listing()], replace(settings, dates=False))
    report.require_readable()
    rows = report.roster.sorted_and_named(map(_bare_row, read.values()))
    return list(_solved(_chosen(rows, names, options, whole), read, settings))


def whole_families(options: argparse.Namespace) -> Iterator[StoredFamily]:
    """The chosen families that have histories, each with all of them."""
    _, run, names = _source(options)
    if options.sample is not None:
        raise InputError("a consensus tree and pairs of genes summarise all samples; drop --sample")
    if run is None or run.about.format_version < 2:
        if options.repaired:
            raise InputError(
                "--repaired needs the outdir of a run; make one with coeval run --repair"
            )
        found = selected(options)
        name_of_tree = {(row.source, row.tree): row.family for row, _ in found}
        for family in gather(to_count(result) for _, result in found):
            yield StoredFamily(name_of_tree[family.source, family.position], family)
        return
    if options.repaired and run.record_of(RepairRecord) is None:
        raise InputError(f"{run.outdir} holds no repairs; drop --repaired")
    trees: dict[str, set[tuple[str, int]] | None] = dict.fromkeys(run.about.batches)
    if names or options.tree is not None:
        rows = _chosen(_rows_for(run, names), names, options, whole=False)
        batches = dict.fromkeys(row.batch for row in rows if row.batch)
        trees = {x: {(row.source, row.tree) for row in rows if row.batch == x} for x in batches}
    for batch, own in trees.items():
        yield from stored_families(run, batch, options.repaired, own)


def one_whole_family(options: argparse.Namespace) -> StoredFamily:
    first, second, *_ = *islice(whole_families(options), 2), None, None
    if first is None:
        raise InputError("the family has no history on a species tree; coeval explain tells why")
    if second is not None:
        raise InputError(
            f"several families match; choose one, as with --family {shlex.quote(first.name)}"
        )
    return first


def consensus_of(stored: StoredFamily) -> Consensus:
    if (found := stored.consensus()) is None:
        raise InputError(f"{stored.name} has no consensus: {why_no_consensus(stored)}")
    return found


def why_no_consensus(stored: StoredFamily) -> str:
    if stored.family.has_namesakes:
        return "two of its genes have one name, so its samples cannot be matched; rename them"
    return "all its genes are lost"


def branch_names(options: argparse.Namespace) -> Callable[[StoredFamily], list[str]]:
    """A function that names a family's branches, as in the run's tables if there is a run."""
    tree = run.about.tree if (run := run_of(options)) else None
    return lambda stored: stored.branch_names(tree)


def families_with_genes(options: argparse.Namespace) -> list[tuple[StoredFamily, int]]:
    """Each gene that the names can mean, with its family and its position there."""
    config, run, names = _source(options)
    everything = argparse.Namespace(**vars(options) | {"input": config["input"], "family": None})
    if run and (table := run.outdir / "genes.tsv").is_file():
        from coeval.results.frames import read_in_parts

        parts = (part[part["gene"].isin(names)]["family"] for part in read_in_parts(table))
        if not (known := {family for part in parts for family in part}):
            return []
        everything.family = sorted(known)
    return [
        (stored, i)
        for stored in whole_families(everything)
        for i, gene in enumerate(stored.family.genes)
        if gene in names
    ]


def selected_one(options: argparse.Namespace) -> tuple[Row, Result]:
    found = selected(options)
    require_one([row for row, _ in found])
    return found[0]


def require_one(found: list[Row]) -> None:
    if len(found) > 1:
        first, second, *_ = found
        how = f"--family {shlex.quote(first.family)}"
        if first.source == second.source:
            how = f"--tree {first.tree}"
        if first.sampled and first.family == found[-1].family:
            how = f"--sample {first.sample}"
        raise InputError(f"{len(found)} trees match; choose one, as with {how}")


def on_given(options: argparse.Namespace) -> bool:
    """Whether to show a tree on the run's species tree. Under time_consistent, always."""
    run = run_of(options)
    return bool(options.given or (run and run.settings.time_consistent))


def verdict_of(result: Result, on_given: bool) -> Verdict:
    if not on_given or result.family.tree is None:
        return result.alone
    if result.given is None:
        raise InputError("this family has no given species tree; set species_tree or drop --given")
    return result.given


def _bare_row(family: FamilyTree) -> Row:
    """A row that serves only to select families, and has no verdict yet."""
    name, unit, sampled = vars(family.naming).values()
    return Row(
        family.source, family.position, Status.UNREADABLE, name=name, unit=unit, sampled=sampled
    )


def _solved(
    rows: list[Row], read: Mapping[tuple[str, int], FamilyTree], settings: Settings
) -> Iterator[tuple[Row, Result]]:
    for row in rows:
        family = read.get((row.source, row.tree))
        result = analyse(family, settings, solver_for(0, family)) if family else _unreadable(row)
        yield structs.replace(checked_row(result), family=row.family, sample=row.sample), result


def _unreadable(row: Row) -> Result:
    return Result.unreadable(FamilyTree(row.source, row.tree, note=row.message))


def _rows_for(run: Run, names: list[str]) -> list[Row]:
    """All rows that the names can mean, and one of each other family, to suggest in an error."""
    if not names:
        return run.rows
    rows = list[Row]()
    meant = {text for name in names for text in (name, name[1:], os.path.abspath(name))}
    for (family, source), stored in groupby(run.stored_rows(), attrgetter("family", "source")):
        same = (row for each in stored for row in each.each())
        known = family, family.rpartition(":")[0], source, os.path.abspath(source)
        rows += islice(same, 1 if meant.isdisjoint((*known, *_file_names(source))) else None)
    return rows


def _chosen(
    rows: list[Row], names: list[str], options: argparse.Namespace, whole: bool
) -> list[Row]:
    """The rows that the names pick, in that order. Sets ``sample`` in each sampled row."""
    samples = defaultdict(list)
    for row in rows:
        if row.sampled:
            samples[row.family].append(row)
    for own in samples.values():
        numbers = sample_numbers([row.source for row in own], len(own))
        for row, number in zip(own, numbers, strict=True):
            row.sample = number
    chosen: dict[int, Row] = {}
    for name in names or (None,):
        found = _matching(rows, name, options.tree)
        if options.sample is not None:
            found = _sample(found, options.sample)
        if whole and (options.tree is not None or len({row.family for row in found}) > 1):
            require_one(found)
        chosen |= {id(row): row for row in found}
    if options.sample is not None and not any(row.sampled for row in chosen.values()):
        raise InputError("no chosen family has samples; drop --sample, or use --tree")
    return [*chosen.values()]


def _sample(rows: list[Row], number: int) -> list[Row]:
    """The rows of one sample. A family without samples keeps its one tree."""
    numbers = [row.sample for row in rows if row.sample is not None]
    if numbers and number not in numbers:
        low, high = min(numbers), max(numbers)
        known = (
            f"the samples go from {low} to {high}" if low < high else f"only sample {low} matches"
        )
        raise InputError(f"there is no sample {number}; {known}")
    return [row for row in rows if row.sample in (None, number)]


def _matching(rows: list[Row], name: str | None, tree: int | None) -> list[Row]:
    if name is not None:
        name = _unescaped(name, rows)
        every, names, path = rows, [row.family for row in rows], os.path.abspath(name)
        rows = [
            row for row in rows if name in (row.family, row.source, row.family.rpartition(":")[0])
        ] or [row for row in rows if os.path.abspath(row.source) == path]
        # A script may know a family by its file's name, with or without the ending.
        rows = rows or [row for row in every if name in _file_names(row.source)]
        if not rows:
            close = get_close_matches(name, dict.fromkeys(names), 3, 0)
            raise NoSuchFamilyError(
                f"there is no family '{name}'; the nearest are {', '.join(close)}"
            )
    if tree is not None:
        rows = [row for row in rows if row.tree == tree]
        if not rows:
            raise InputError(f"there is no tree {tree}; see the column tree of families.tsv")
    return rows


def _unescaped(name: str, rows: list[Row]) -> str:
    """A name without the apostrophe that the tables put before a would-be formula."""
    if (bare := tsv.text_of(name)) == name:
        return name
    known = {text for row in rows for text in (row.family, row.family.rpartition(":")[0])}
    return bare if bare in known or name not in known else name


def _file_names(source: str) -> tuple[str, str]:
    return os.path.basename(source), format1.naming(source).name
