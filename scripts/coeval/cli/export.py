"""Write a feasible or repaired history as recPhyloXML, or a feasible one as a table."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from coeval.cli import select
from coeval.errors import InputError
from coeval.io import files
from coeval.model.family import Result
from coeval.model.verdict import Verdict
from coeval.phrases import counted
from coeval.pipeline.digests import digest
from coeval.present.export import recphyloxml
from coeval.present.export import vertex_table as table
from coeval.present.export.histories import (
    as_scenario,
    disclaimer,
    history_of,
    recorded_if_feasible,
)
from coeval.results.rows import Row

_LONGEST_NAME = 240
"""Bytes. File systems allow 255."""
_FORMAT_ENDING = re.compile(
    r"\.(xml|tsv|nwk|newick|nhx?|nw|tree?s?|treefile|nex|nexus|nxs|json|csv|xlsx?|html?|svg|png|pdf|"
    r"jpe?g|gz|bz2|xz|zip|orthoxml)"
)
_Export = tuple[Row, str, str]
"""A tree's row, the text to write, and what to tell the user about it."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser, with_given=True)
    parser.add_argument("--table", action="store_true", help="the table; implied by a .tsv FILE")
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: print it")
    where.add_argument(
        "--outdir",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="a file for each tree that has one",
    )


def run(options: argparse.Namespace) -> int:
    as_table = options.table or bool(options.output and options.output.suffix.lower() == ".tsv")
    _require_fitting_name(options.output, as_table)
    if options.repaired and as_table:
        raise InputError("a repaired history is written as recPhyloXML; see repair/changes.tsv")
    exports = _repairs(options) if options.repaired else _feasible(options, as_table)
    require_unread, remarks, written = select.guard(options), Counter[str](), 0
    for row, text, remark in exports:
        path = options.output
        if options.folder:
            path = options.folder / f"{_file_name(row)}.{'tsv' if as_table else 'xml'}"
        if path:
            require_unread(path)
            files.write_text(path, text)
        else:
            sys.stdout.write(text)
        written += 1
        remarks[remark] += 1
    if options.folder:
        noun = "history" if options.repaired else "feasible tree"
        print(f"{counted(written, noun)} written to {options.folder}")
    for remark, count in remarks.items():
        if remark:
            where = f"in {counted(count, 'file')}: " * bool(options.folder)
            print(f"coeval: note: {where}{remark}", file=sys.stderr)
    return 0


def _require_fitting_name(output: Path | None, as_table: bool) -> None:
    """Refuses a file whose ending promises another format than the one that it would get."""
    ending = output.suffix.lower() if output else ""
    own, what = (".tsv", "a table with tabs") if as_table else (".xml", "recPhyloXML")
    if ending != own and _FORMAT_ENDING.fullmatch(ending):
        raise InputError(
            f"{output} would hold {what}, which its ending does not say; end its name in {own}"
        )


def _repairs(options: argparse.Namespace) -> Iterator[_Export]:
    for row, found in select.repaired(options, one=not options.folder):
        if found.repair.history:
            yield row, recphyloxml.write(found.repair.history, found.transfers), ""
        elif not options.folder:
            raise InputError(f"{row.family} was not repaired: {found.repair.message}")


def _feasible(options: argparse.Namespace, as_table: bool) -> Iterator[_Export]:
    on_given = select.on_given(options)
    for row, result in (
        select.selected(options) if options.folder else [select.selected_one(options)]
    ):
        if options.folder and on_given and result.given is None:
            continue
        verdict = select.verdict_of(result, on_given)
        if verdict.scenario:
            yield row, _text(result, verdict, as_table), disclaimer(result, verdict)
        elif not options.folder:
            raise InputError(
                f"{row.family} is {verdict.status}, so it has no scenario. {row.message}"
            )


def _text(result: Result, verdict: Verdict, as_table: bool) -> str:
    tree, scenario, transfers = result.family.tree, verdict.scenario, result.transfers
    assert tree is not None and scenario is not None
    recorded = recorded_if_feasible(result, verdict)
    if not as_table:
        history = recorded or history_of(tree, scenario)
        return recphyloxml.write(history, transfers, disclaimer(result, verdict))
    given = result.family.named_tree or result.given_tree  # format version 1 has only the latter
    scenario = as_scenario(recorded, transfers) if recorded else scenario
    return table.write(tree, scenario, given if verdict is result.given else None)


def _file_name(row: Row) -> str:
    """A family's name as a file's, with percent signs so that it cannot lead out of the folder.

    A name that they would make too long keeps its letters, and if need be only its start.
    """
    name = row.family + f"@{Path(row.source).name}@{row.tree}" * row.sampled
    if len(quoted := quote(name, safe="@ ", errors="backslashreplace")) <= _LONGEST_NAME:
        return quoted
    letters = "".join(c if c.isalnum() else quote(c, "@ ", errors="backslashreplace") for c in name)
    if len(spelled := letters.encode()) <= _LONGEST_NAME:
        return letters
    return f"{spelled[: _LONGEST_NAME - 20].decode(errors='ignore')}~{digest(name)}"
