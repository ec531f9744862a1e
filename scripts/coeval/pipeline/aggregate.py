"""Joins the batches into the tables."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import coeval
from coeval.branches.counts import load_counts, write_counts, write_named_tree
from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.pipeline.tidy import clear_stage, clear_work
from coeval.report.tables import make_tables, write_table
from coeval.results import store
from coeval.results.remarks import remarks
from coeval.results.rows import STATUS_COLUMNS, TOOL_COLUMNS, sample_sizes
from coeval.results.run import load_rows, require_readable


def aggregate(
    job: Job, checked: Sequence[str], counted: Sequence[str], paths: Mapping[str, str]
) -> None:
    plan, record = job.plan, Path(paths["record"])
    clear_work(plan, outdir := record.parent.parent)
    # These would describe the tables that are about to be replaced.
    clear_stage("genome", outdir)
    (outdir / "report.html").unlink(missing_ok=True)
    rows, passed = load_rows(dict(zip(plan.batches, map(Path, checked), strict=True)))
    passed += [PassedOver(**fields) for fields in plan.job("passed_over")["files"]]
    for item in sorted(passed, key=lambda item: item.source):
        job.log(f"passed over {item.source}: {item.reason}")
    require_readable(rows, passed, plan.settings.dates)

    tables = make_tables(rows)
    for name, table in tables.items():
        write_table(table, Path(paths[name]))
    by_branch = load_counts(map(Path, counted), sample_sizes(rows))
    write_counts(by_branch, Path(paths["branches"]), Path(paths["transfers"]))
    write_named_tree(by_branch.tree, Path(paths["named_tree"]))
    overall = tables["summary"].query("by == 'overall'").set_index("status")
    counts = {
        column: overall.loc[overall["column"] == column, "families"].to_dict()
        for column in (*STATUS_COLUMNS, *TOOL_COLUMNS)
    }
    about: store.Record = {"coeval": coeval.__version__, "settings": asdict(plan.settings)}
    about |= {"counts": counts, "warnings": remarks(rows, passed, plan.settings)}
    about |= {"passed_over": len(passed), "batches": list(plan.batches), "variant": plan.variant}
    about["other_models"] = sorted({row["other_model"] for row in rows} - {False})
    store.write_json(record, about)
    job.log(f"{len(rows)} trees")
