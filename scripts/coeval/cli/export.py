"""Write a history as recPhyloXML or a table, or a family's consensus tree or pairs of genes."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from io import StringIO
from pathlib import Path
from urllib.parse import quote

from coeval.cli import select
from coeval.errors import InputError
from coeval.io import files, tsv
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
from coeval.results.gene_tables import PAIR_COLUMNS, consensus_nhx, pair_rows
from coeval.results.rows import Row
from coeval.results.stored_families import StoredFamily

_LONGEST_NAME = 240
"""Bytes. File systems allow 255."""
_FORMAT_ENDING = re.compile(
    r"\.(xml|tsv|nwk|newick|nhx?|nw|tree?s?|treefile|nex|nexus|nxs|json|csv|xlsx?|html?|svg|png|pdf|"
    r"jpe?g|gz|bz2|xz|zip|orthoxml)"
)
_NEWICK = ".nwk", ".newick", ".nhx", ".nh", ".nw", ".tre", ".tree", ".treefile"
_Export = tuple[str, str, str]
"""The name of a tree or family, the text to write, and what to tell the user about it."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    select.add_arguments(parser, with_given=True)
    parser.add_argument(
        "--table",
        action="store_true",
        help="a table with a row for each node; implied by a .tsv FILE",
    )
    parser.add_argument(
        "--consensus",
        action="store_true",
        help="the family's rooted consensus tree as NHX; implied by a .nwk FILE",
    )
    parser.add_argument(
        "--pairs",
        action="store_true",
        help="the shares of orthology, paralogy and xenology of the family's genes",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: print it")
    where.add_argument(
        "--outdir",
        dest="folder",
        type=Path,
        metavar="DIR",
        help="a file for each tree or family",
    )


def run(options: argparse.Namespace) -> int:
    ending = options.output.suffix.lower() if options.output else ""
    flags = [x for x in ("consensus", "pairs", "table") if getattr(options, x)]
    if len(flags) > 1:
        raise InputError(f"--{flags[0]} and --{flags[1]} ask for different things; drop one")
    endings: tuple[str, ...] = (".tsv",)
    if options.consensus or (ending in _NEWICK and not flags):
        endings, what, noun, exports = (
            _NEWICK,
            "Newick",
            "consensus tree",
            _of_families(options, _nhx),
        )
    elif options.pairs:
        what, noun, exports = "a table with tabs", "table", _of_families(options, _pairs)
    elif options.table or ending == ".tsv":
        if options.repaired:
            raise InputError("a repaired history is written as recPhyloXML; see repair/changes.tsv")
        what, noun, exports = "a table with tabs", "feasible tree", _feasible(options, True)
    elif options.repaired:
        endings, what, noun, exports = (".xml",), "recPhyloXML", "history", _repairs(options)
    else:
        endings, what, noun, exports = (
            (".xml",),
            "recPhyloXML",
            "feasible tree",
            _feasible(options, False),
        )
    if ending not in endings and _FORMAT_ENDING.fullmatch(ending):
        raise InputError(
            f"{options.output} would hold {what}, which its ending does not say; "
            f"end its name in {endings[0]}"
        )
    require_unread, remarks, written = select.guard(options), Counter[str](), 0
    for name, text, remark in exports:
        remarks[remark] += 1
        path = (
            options.folder / (_file_name(name) + endings[0]) if options.folder else options.output
        )
        if path and text:
            require_unread(path)
            files.write_text(path, text)
        else:
            sys.stdout.write(text)
        written += bool(text)
    if options.folder:
        print(f"{counted(written, noun)} written to {options.folder}")
    for remark, count in remarks.items():
        if remark:
            where = f"in {counted(count, 'file')}: " if options.folder else ""
            print(f"coeval: note: {where}{remark}", file=sys.stderr)
    return 0


def _of_families(
    options: argparse.Namespace, text_of: Callable[[StoredFamily, list[str]], str]
) -> Iterator[_Export]:
    names = select.branch_names(options)
    for stored in (
        select.whole_families(options) if options.folder else [select.one_whole_family(options)]
    ):
        if stored.family.genes and not stored.family.has_namesakes:
            yield stored.name, text_of(stored, names(stored)), ""
        elif options.folder:
            yield stored.name, "", f"nothing was written, since {select.why_no_consensus(stored)}"
        else:
            raise InputError(f"{stored.name}: {select.why_no_consensus(stored)}")


def _nhx(stored: StoredFamily, branches: list[str]) -> str:
    return consensus_nhx(select.consensus_of(stored), stored.family, branches) + "\n"


def _pairs(stored: StoredFamily, _branches: list[str]) -> str:
    write_row = tsv.row_writer(text := StringIO(), PAIR_COLUMNS)
    for row in pair_rows(stored.name, stored.family):
        write_row(row)
    return text.getvalue()


def _name_of(row: Row) -> str:
    return f"{row.family}@{Path(row.source).name}@{row.tree}" if row.sampled else row.family


def _repairs(options: argparse.Namespace) -> Iterator[_Export]:
    for row, found in select.repaired(options, one=not options.folder):
        if found.repair.history:
            yield _name_of(row), recphyloxml.write(found.repair.history, found.transfers), ""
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
            yield _name_of(row), _text(result, verdict, as_table), disclaimer(result, verdict)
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


def _file_name(name: str) -> str:
    """A family's name as a file name, percent-encoded so that it cannot lead out of the folder.

    If that is too long, letters stay unencoded, and if need be the name is truncated.
    """
    if len(quoted := quote(name, safe="@ ", errors="backslashreplace")) <= _LONGEST_NAME:
        return quoted
    letters = "".join(c if c.isalnum() else quote(c, "@ ", errors="backslashreplace") for c in name)
    if len(spelled := letters.encode()) <= _LONGEST_NAME:
        return letters
    return f"{spelled[: _LONGEST_NAME - 20].decode(errors='ignore')}~{digest(name)}"
