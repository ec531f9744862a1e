"""Write a scenario or a repaired history as recPhyloXML, or a scenario as a table."""

import argparse
import sys
from pathlib import Path
from urllib.parse import quote

from coeval.cli import select
from coeval.errors import InputError
from coeval.explain.names import counted
from coeval.export import recphyloxml, table
from coeval.export.history import spell_out
from coeval.model.family import Result
from coeval.model.verdict import Scenario
from coeval.results import store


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
    as_table = options.table or bool(options.output and options.output.suffix == ".tsv")
    if options.repaired:
        return _repaired(options, as_table)
    if options.folder:
        written = 0
        for row, result in select.selected(options):
            verdict = result.given if options.given else result.alone
            if verdict and verdict.scenario:
                path = options.folder / f"{_file_name(row)}.{'tsv' if as_table else 'xml'}"
                store.write_text(path, _text(result, verdict.scenario, as_table, options.given))
                written += 1
        print(f"{counted(written, 'feasible tree')} written to {options.folder}")
        return 0

    row, result = select.selected_one(options)
    verdict = select.verdict_of(result, options.given)
    if verdict.scenario is None:
        raise InputError(
            f"{row['family']} is {verdict.status}, so it has no scenario. {row['message']}"
        )
    _put(_text(result, verdict.scenario, as_table, options.given), options.output)
    return 0


def _repaired(options: argparse.Namespace, as_table: bool) -> int:
    if as_table:
        raise InputError("a repaired history is written as recPhyloXML; see repair/changes.tsv")
    written = 0
    for row, found in select.repaired(options, one=not options.folder):
        if (tree := found.repair.tree) and (places := found.repair.places):
            path = options.folder / f"{_file_name(row)}.xml" if options.folder else options.output
            _put(recphyloxml.write_placed(tree, places, found.order), path)
            written += 1
        elif not options.folder:
            raise InputError(f"{row['family']} was not repaired: {found.repair.message}")
    if options.folder:
        print(f"{counted(written, 'history')} written to {options.folder}")
    return 0


def _file_name(row: store.Record) -> str:
    """Percent signs keep a family's name from leading out of the folder."""
    sample = f"@{Path(row['source']).name}@{row['tree']}" * row["sampled"]
    return quote(row["family"] + sample, safe="@ ", errors="backslashreplace")


def _put(text: str, path: Path | None) -> None:
    if path:
        store.write_text(path, text)
    else:
        sys.stdout.write(text)


def _text(result: Result, scenario: Scenario, as_table: bool, on_given: bool) -> str:
    tree = result.family.tree
    assert tree is not None
    if not as_table:
        return recphyloxml.write(spell_out(tree, scenario))
    given = result.family.named_tree or result.given_tree  # format version 1 has only the latter
    return table.write(tree, scenario, given if on_given else None)
