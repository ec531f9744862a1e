"""Solve families without Snakemake, and print the rows of families.tsv or JSON lines."""

import argparse
import sys
import tempfile
from collections import defaultdict
from itertools import islice

from msgspec.structs import replace

from coeval.analysis.verdicts import analyse, solver_for
from coeval.checker.verdict import check_refinement, check_species_tree
from coeval.cli.options import SOLVING, add_keys, settings_of
from coeval.errors import InputError
from coeval.io import tsv
from coeval.io.newick_writer import write_topology
from coeval.model.family import PassedOver, Result
from coeval.present.words.input_report import InputReport
from coeval.reading.families import read_inputs
from coeval.results import store
from coeval.results.codec import result_record
from coeval.results.roster import Lister
from coeval.results.rows import FAMILY_COLUMNS, KEY, TREE_COLUMNS, Row, checked_row
from coeval.solver.solve import Solver


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", nargs="*", metavar="INPUT", help="a file, a folder or a glob")
    parser.add_argument(
        "--json", action="store_true", help="one JSON line per tree, with the proofs"
    )
    parser.add_argument(
        "--all",
        type=int,
        metavar="N",
        help="list up to N binary species trees per family, refining any given tree",
    )
    add_keys(parser, SOLVING)


def run(options: argparse.Namespace) -> int:
    if options.all is not None and options.all < 1:
        raise InputError(f"--all cannot be {options.all}; it must be 1 or more")
    settings, rows, lister = settings_of(options), list[Row](), Lister()
    offsets: dict[int, int] = {}
    solutions: dict[int, list[str]] = {}
    # A family's name depends on all the other files, so the long records wait on disk.
    with tempfile.TemporaryFile() as spool:
        for family in lister.families(read_inputs(settings)):
            result = analyse(family, settings, solver_for(len(rows), family))
            rows.append(row := checked_row(result))
            if options.all:
                solutions[id(row)] = _solutions(result, options.all)
            if options.json:
                offsets[id(row)] = spool.tell()
                spool.write(f"{store.dumps(result_record(result))}\n".encode())
        report = InputReport([lister.listing()], settings)
        named = report.roster.sorted_and_named(rows)
        if options.json:
            for row in named:
                record = {}
                if id(row) in offsets:
                    spool.seek(offsets[id(row)])
                    record = store.loads(spool.readline())
                print(store.dumps(_json_line(row, solutions.get(id(row))) | record))
        elif options.all:
            trees = (
                replace(row, newick=text) for row in named for text in solutions.get(id(row), ())
            )
            sys.stdout.write(tsv.table([*KEY, "newick"], trees))
        else:
            sys.stdout.write(tsv.table(FAMILY_COLUMNS, named))
    sys.stdout.flush()
    report.require_readable()
    _mention([item for item in report.roster.passed if item.eventless_in is None])
    for text in report.warnings():
        print(f"coeval: warning: {text}", file=sys.stderr)
    return 0


def _mention(passed: list[PassedOver]) -> None:
    """Names one passed-over file for each reason, since this command keeps no log."""
    by_reason = defaultdict(list)
    for item in passed:
        by_reason[item.reason.partition(" from ")[0]].append(item)
    for first, *others in by_reason.values():
        more = f" and {len(others):,} more" if others else ""
        print(f"coeval: passed over {first.source}{more}: {first.reason}", file=sys.stderr)


def _json_line(row: Row, solutions: list[str] | None) -> store.Record:
    line = {key: getattr(row, key) for key in (*FAMILY_COLUMNS, *TREE_COLUMNS, "weight")}
    line |= {} if solutions is None else {"solutions": solutions}
    return line | {"format_version": store.FORMAT_VERSION}


def _solutions(result: Result, most: int) -> list[str]:
    tree, given = result.family.tree, result.given_tree
    if tree is None or result.family.given_problem:
        return []
    solver = Solver(tree, result.transfers, suspects=False, least_resolved=False)
    found = []
    for solution in islice(solver.solutions(given), most):
        check_species_tree(tree, solution, result.transfers)
        if given is not None:
            check_refinement(solution, given)
        found.append(write_topology(solution))
    return found
