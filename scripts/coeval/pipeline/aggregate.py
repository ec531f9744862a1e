"""Joins the batches into the tables, and clears away what earlier runs left."""

import re
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import coeval
from coeval.branches.counts import load_counts, write_counts, write_named_tree
from coeval.model.family import PassedOver
from coeval.pipeline.job import Job
from coeval.pipeline.outputs import GENOME_FILES
from coeval.pipeline.plan import Plan
from coeval.report.tables import make_tables, write_table
from coeval.results import store
from coeval.results.remarks import remarks
from coeval.results.rows import STATUS_COLUMNS, TOOL_COLUMNS, sample_sizes
from coeval.results.run import load_rows, require_readable

_OURS = re.compile(r"(?:run\.)?([0-9a-f]{16})(?:\.([0-9a-f]{8}))?(?:\.jsonl\.gz|\.json|\.log)?")


def aggregate(
    job: Job, checked: Sequence[str], counted: Sequence[str], paths: Mapping[str, str]
) -> None:
    plan, record = job.plan, Path(paths["record"])
    _clear_stale(plan, record.parent.parent)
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


def _clear_stale(plan: Plan, outdir: Path) -> None:
    """Only files with names of our own making are touched."""
    current = plan.work_names
    work, logs = outdir / "work", outdir / "logs"
    for folder in (work, *work.glob("*/"), *logs.glob("*/"), Path(plan.state)):
        for path in folder.glob("*"):
            match = _OURS.fullmatch(path.name)
            stale = match and (match[1] not in current or match[2] not in (None, plan.variant))
            if stale and path.is_dir():
                shutil.rmtree(path)
            elif stale or (path.name.startswith(".") and path.suffix == ".partial"):
                path.unlink(missing_ok=True)
    # These would describe the tables that are about to be replaced.
    outdated = [outdir / "report.html", *(outdir / "genome" / n for n in GENOME_FILES.values())]
    for path in (*outdated, outdir / "plots/genome.svg", outdir / "plots/genome.pdf"):
        path.unlink(missing_ok=True)
    with suppress(OSError):
        (outdir / "genome").rmdir()
