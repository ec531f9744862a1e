"""Joins the batches into the tables."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path

import coeval
from coeval.branches.counts import load_counts, write_counts, write_named_tree
from coeval.errors import InputError
from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.pipeline.tidy import clear_stage, clear_work
from coeval.report.tables import Summaries, row_writer, write_table
from coeval.results import store
from coeval.results.remarks import Remarks
from coeval.results.roster import Roster
from coeval.results.rows import STATUS_COLUMNS, TOOL_COLUMNS
from coeval.results.run import merged_rows, read_roster

_REMEDY = "delete the folder work in the outdir, and run again"


def aggregate(
    job: Job,
    listed: Sequence[str],
    checked: Sequence[str],
    counted: Sequence[str],
    paths: Mapping[str, str],
) -> None:
    """The rows stream through, so that a million of them need little memory."""
    plan, record = job.plan, Path(paths["record"])
    clear_work(plan, outdir := record.parent.parent)
    # These would describe the tables that are about to be replaced.
    clear_stage("genome", outdir)
    (outdir / "report.html").unlink(missing_ok=True)
    roster = read_roster(map(Path, listed))
    passed = [*roster.passed, *(PassedOver(**item) for item in plan.job("passed_over")["files"])]
    for item in sorted(passed, key=lambda item: item.source):
        job.log(f"passed over {item.source}: {item.reason}")

    summaries, remarks = Summaries(), Remarks()
    with ExitStack() as stack:
        write = row_writer(paths, stack)
        for row in _all_rows(roster, dict(zip(plan.batches, map(Path, checked), strict=True))):
            write(row)
            summaries.add(row)
            remarks.add(row)
        remarks.require_readable(passed, plan.settings.dates)
    write_table(summary := summaries.summary(), Path(paths["summary"]))
    write_table(summaries.samples(), Path(paths["samples"]))
    by_branch = load_counts(map(Path, counted), roster.samples)
    write_counts(by_branch, Path(paths["branches"]), Path(paths["transfers"]))
    write_named_tree(by_branch.tree, Path(paths["named_tree"]))

    overall = summary[summary["by"] == "overall"].set_index("status")
    counts = {
        column: overall.loc[overall["column"] == column, "families"].to_dict()
        for column in (*STATUS_COLUMNS, *TOOL_COLUMNS)
    }
    about: store.Record = {"coeval": coeval.__version__, "settings": asdict(plan.settings)}
    about |= {"counts": counts, "warnings": remarks.warnings(passed, plan.settings)}
    about |= {"passed_over": len(passed), "batches": list(plan.batches), "variant": plan.variant}
    about["other_models"] = sorted(remarks.other_models)
    store.write_json(record, about)
    job.log(f"{roster.trees.total()} trees")


def _all_rows(roster: Roster, checked: Mapping[str, Path]) -> Iterator[store.Record]:
    """Fails unless each file has one row for each tree that was counted in it."""
    got = Counter[str]()
    for row in roster.named(merged_rows(checked)):
        got[source := row["source"]] += 1
        if got[source] != row["tree"]:
            raise InputError(f"the result of {source}, tree {got[source]}, is missing; {_REMEDY}")
        yield row
    for source, count in roster.trees.items():
        if got[source] != count:
            raise InputError(f"{source} has {count} trees but {got[source]} results; {_REMEDY}")
