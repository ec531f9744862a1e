"""Tests stored results again, and that the tables say what the results do."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path

from msgspec.structs import replace

from coeval.analysis.repair.start import StartingHistories
from coeval.checker.repaired_history import check_repair
from coeval.errors import CheckError, InputError, blaming
from coeval.io import tsv
from coeval.io.text import lines, open_text
from coeval.model.gene_family import GeneFamily
from coeval.results import codec, format1, store
from coeval.results.drawn_rows import DrawnRows
from coeval.results.records import DatingRecord, RepairRecord
from coeval.results.repair_records import FAMILY_COLUMNS as REPAIR_COLUMNS
from coeval.results.repair_records import repair_row, repairs
from coeval.results.rows import FAMILY_COLUMNS, KEY, TREE_COLUMNS, Row, checked_row
from coeval.results.run import Run


def recheck_run(outdir: Path) -> int:
    """Tests a run's results against its tables, and returns the number of trees verified."""
    run = Run.finished(outdir)
    if run is None:
        raise InputError(f"{outdir} holds no finished run; give the outdir of one")
    with _well_formed(outdir):
        remade = dict(_drawn_rows(run) if run.settings.time_consistent else _solved_rows(run))
    rows = [remade.get((row.source, row.tree), row) for row in run.rows]
    _compare(outdir / "families.tsv", tsv.table(_columns(run.about.format_version), rows))
    _compare(outdir / "species_trees.tsv", tsv.table(TREE_COLUMNS, (x for x in rows if x.newick)))
    if about := run.record_of(RepairRecord):
        with _well_formed(outdir):
            _recheck_repairs(run, about)
    return sum(bool(row.verified) for row in rows)


def _solved_rows(run: Run) -> Iterator[tuple[tuple[str, int], Row]]:
    for row, result in run.results(run.rows):
        # The message is prose, which another release may word differently.
        new = replace(checked_row(result), family=row.family, message=row.message)
        yield (row.source, row.tree), new


def _drawn_rows(run: Run) -> Iterator[tuple[tuple[str, int], Row]]:
    """The rows of the stored histories, which must fit the run's order of speciations."""
    from coeval.analysis.reconcile.reconciler import Verifier  # it loads numba

    dating = run.record_of(DatingRecord)
    order = dating.tree if dating and run.settings.orders_draws else run.about.tree
    assert order is not None
    verifier, rows = Verifier(order), DrawnRows(order, run.settings)
    for (first, *_), family in run.drawn(run.stored_rows()):
        if isinstance(family, GeneFamily):
            verifier.verify(family)
        for row in replace(rows.of(family), family=first.family).each():
            yield (row.source, row.tree), row


def _recheck_repairs(run: Run, about: RepairRecord) -> None:
    starts, rows = StartingHistories(about.order), {}
    for row, found in repairs(run, run.rows):
        if not isinstance(start := starts.of(found.family), str):
            check_repair(start, found.transfers, about.costs, found.repair)
        rows[id(row)] = replace(repair_row(found.family, found.repair), family=row.family)
    expected = tsv.table([*KEY, *REPAIR_COLUMNS], [rows[id(row)] for row in run.rows])
    _compare(run.outdir / "repair" / "families.tsv", expected)


def recheck_json(path: Path) -> int:
    verified = 0
    for where, record in _json_lines(path):
        if "gene_tree" not in record and record.get("status") == "unreadable":
            continue
        with _well_formed(where):
            row = checked_row(codec.result_of(record))
            for key in (*_columns(record["format_version"]), *TREE_COLUMNS):
                if key not in ("family", "message") and getattr(row, key) != record[key]:
                    raise CheckError(f"{where}: '{key}' is not what the stored result gives")
        verified += bool(row.verified)
    if not verified:
        raise InputError(f"{path} holds no verdict; give the output of coeval solve --json")
    return verified


def _columns(format_version: int) -> list[str]:
    return format1.COLUMNS if format_version == 1 else FAMILY_COLUMNS


def _json_lines(path: Path) -> Iterator[tuple[str, store.Record]]:
    with blaming(path), open_text(path) as stream:
        for number, line in lines(stream):
            if line.strip():
                try:
                    record = store.loads(line)
                except ValueError:
                    record = None
                yield f"{path}, line {number}", store.versioned(record, f"line {number}")


@contextmanager
def _well_formed(where: object) -> Iterator[None]:
    """Turns the errors that an edited record can cause into a failed check."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise CheckError(f"{where}: a record is malformed ({error!r})") from None


def _compare(path: Path, expected: str) -> None:
    wanted = expected.encode(errors="backslashreplace").splitlines()
    for number, (a, b) in enumerate(zip_longest(path.read_bytes().splitlines(), wanted), 1):
        if a != b:
            raise CheckError(f"{path}, line {number}: not what the stored results give")
