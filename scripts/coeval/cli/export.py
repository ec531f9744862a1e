"""Write a feasible family's scenario as recPhyloXML, or as a table of its gene vertices."""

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
        help="every feasible family, a file each",
    )


def run(options: argparse.Namespace) -> int:
    as_table = options.table or bool(options.output and options.output.suffix == ".tsv")
    if options.folder:
        written = 0
        for row, result in select.selected(options):
            verdict = result.given if options.given else result.alone
            if verdict and verdict.scenario:
                # Percent signs keep a family's name from leading out of the folder.
                sample = f"@{Path(row['source']).name}@{row['tree']}" * row["sampled"]
                name = quote(row["family"] + sample, safe="@ ", errors="backslashreplace")
                path = options.folder / f"{name}.{'tsv' if as_table else 'xml'}"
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
    if options.output:
        store.write_text(options.output, _text(result, verdict.scenario, as_table, options.given))
    else:
        sys.stdout.write(_text(result, verdict.scenario, as_table, options.given))
    return 0


def _text(result: Result, scenario: Scenario, as_table: bool, on_given: bool) -> str:
    tree = result.family.tree
    assert tree is not None
    if not as_table:
        return recphyloxml.write(spell_out(tree, scenario))
    given = result.family.named_tree or result.given_tree  # format version 1 has only the latter
    return table.write(tree, scenario, given if on_given else None)
