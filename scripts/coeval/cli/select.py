"""Picks families from a finished run or from input files, for the commands that show them."""

import argparse
import os
import shlex
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

from coeval.cli.options import READING, add_keys, config_of, require_input
from coeval.errors import InputError
from coeval.inputs.convert import read_inputs
from coeval.model.family import Family, PassedOver, Result
from coeval.model.verdict import Status, Transfers, Verdict
from coeval.repair.stored import Repaired, repairs
from coeval.results import format1, tsv
from coeval.results.analysis import analyse
from coeval.results.remarks import Remarks
from coeval.results.roster import gather
from coeval.results.rows import checked_row, naming_fields
from coeval.results.run import Run
from coeval.results.store import Record
from coeval.settings import Settings, load_settings


def add_arguments(parser: argparse.ArgumentParser, with_given: bool = False) -> None:
    parser.add_argument(
        "input", nargs="*", metavar="SOURCE", help="a run's outdir, or an input file or folder"
    )
    parser.add_argument("--family", metavar="NAME", help="as in families.tsv; may follow SOURCE")
    parser.add_argument("--tree", type=int, metavar="N", help="the position in its file")
    if with_given:
        parser.add_argument("--given", action="store_true", help="on the given species tree")
    parser.add_argument(
        "--repaired", action="store_true", help="the repair, from a run that made one"
    )
    add_keys(parser, READING)


def _source(options: argparse.Namespace) -> tuple[dict[str, Any], Run | None, str | None]:
    config, name = require_input(config_of(options)), options.family
    inputs = config["input"]
    run = Run.finished(Path(inputs[0]))
    if name is None and len(inputs) == 2 and (run or not Path(inputs[1]).exists()):
        name = inputs.pop()
    if run and (flags := [f"--{key.replace('_', '-')}" for key in config if key != "input"]):
        raise InputError(f"a finished run has its own settings; drop {flags[0]} or run again")
    return config, run, name


def repaired(options: argparse.Namespace, one: bool = False) -> Iterator[tuple[Record, Repaired]]:
    _, run, name = _source(options)
    if run is None:
        raise InputError("--repaired needs the outdir of a run; make one with coeval run --repair")
    for flag in ("given", "table", "recorded", "labels"):
        if getattr(options, flag, False):
            raise InputError(f"--repaired and --{flag} ask for different things; drop one")
    rows = _matching(_rows_for(run, name), name, options.tree)
    if one:
        _require_one(rows)
    return repairs(run, rows)


def selected(options: argparse.Namespace) -> list[tuple[Record, Result]]:
    config, run, name = _source(options)
    if run is not None:
        rows = _matching(_rows_for(run, name), name, options.tree)
        stored = {id(row): result for row, result in run.results(rows)}
        return [(row, stored.get(id(row)) or _unreadable(row)) for row in rows]

    settings = load_settings(config)
    items = list(read_inputs(settings))
    passed = [item for item in items if isinstance(item, PassedOver)]
    rows = gather([_bare_row(item) for item in items if isinstance(item, Family)], passed)
    Remarks(rows).require_readable(passed)
    return list(_solved(_matching(rows, name, options.tree), settings))


def selected_one(options: argparse.Namespace) -> tuple[Record, Result]:
    found = selected(options)
    _require_one([row for row, _ in found])
    return found[0]


def _require_one(found: list[Record]) -> None:
    if len(found) > 1:
        first, second, *_ = found
        how = f"--tree {first['tree']}" if first["source"] == second["source"] else None
        raise InputError(
            f"{len(found)} trees match; choose one, as with {how or '--family ' + _handle(first)}"
        )


def verdict_of(result: Result, on_given: bool) -> Verdict:
    if not on_given or result.family.tree is None:
        return result.alone
    if result.given is None:
        raise InputError("this family has no given species tree; set species_tree or drop --given")
    return result.given


def _handle(row: Record) -> str:
    return shlex.quote(row["source"] if row["sampled"] else row["family"])


def _bare_row(family: Family) -> Record:
    row = {"source": family.source, "tree": family.position, **naming_fields(family.naming)}
    return row | {"verified": family.tree is not None, "message": family.note, "read": family}


def _solved(rows: list[Record], settings: Settings) -> Iterator[tuple[Record, Result]]:
    for row in rows:
        result = analyse(row["read"], settings) if "read" in row else _unreadable(row)
        yield row | checked_row(result), result


def _unreadable(row: Record) -> Result:
    family = Family(row["source"], row["tree"], note=row["message"])
    return Result(family, Transfers.DIRECT, Verdict(Status.UNREADABLE))


def _rows_for(run: Run, name: str | None) -> list[Record]:
    """Without the further samples of files that the name cannot mean, which may be a million."""
    if name is None:
        return run.rows
    rows, meant = list[Record](), {name, name[1:], os.path.abspath(name)}
    for (family, source), same in groupby(run.each_row(), itemgetter("family", "source")):
        known = family, family.rpartition(":")[0], source, os.path.abspath(source)
        rows += islice(same, 1 if meant.isdisjoint((*known, *_file_names(source))) else None)
    return rows


def _matching(rows: list[Record], name: str | None, tree: int | None) -> list[Record]:
    if name is not None:
        name = _unescaped(name, rows)
        every, names, path = rows, [row["family"] for row in rows], os.path.abspath(name)
        rows = [
            row
            for row in rows
            if name in (row["family"], row["source"], row["family"].rpartition(":")[0])
        ] or [row for row in rows if os.path.abspath(row["source"]) == path]
        # A script may know a family by its file's name, with or without the ending.
        rows = rows or [row for row in every if name in _file_names(row["source"])]
        if not rows:
            close = get_close_matches(name, dict.fromkeys(names), 3, 0)
            raise InputError(f"there is no family '{name}'; the nearest are {', '.join(close)}")
    if tree is not None:
        rows = [row for row in rows if row["tree"] == tree]
        if not rows:
            raise InputError(f"there is no tree {tree}; see the column tree of families.tsv")
    return rows


def _unescaped(name: str, rows: list[Record]) -> str:
    """The tables put an apostrophe before a name that a spreadsheet would take for a formula."""
    bare = name[1:]
    if tsv.cell(bare) != name:
        return name
    known = {text for row in rows for text in (row["family"], row["family"].rpartition(":")[0])}
    return bare if bare in known or name not in known else name


def _file_names(source: str) -> tuple[str, str]:
    return os.path.basename(source), format1.naming(source).name
