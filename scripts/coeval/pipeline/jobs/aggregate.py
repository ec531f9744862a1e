"""Joins the batches into the tables."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from math import fsum
from pathlib import Path

import coeval
from coeval.analysis.branches import Counts
from coeval.errors import InputError
from coeval.io import files, tsv
from coeval.io.newick_writer import write_dated
from coeval.io.pinned import pinned
from coeval.pipeline.given_dates import TASK, mean_of, with_dates
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_stage, clear_work
from coeval.pipeline.stages import STAGES
from coeval.present.export import itol
from coeval.results import store
from coeval.results.branch_tables import for_the_page, total_counts, write_counts
from coeval.results.family_tables import Summaries, row_writer, write_table
from coeval.results.reconcile_tables import LIKELIHOOD_COLUMNS, LikelihoodRow
from coeval.results.records import DatedSampleSize, InputRecord, ReconcileRecord, RunRecord
from coeval.results.roster import Roster
from coeval.results.rows import STATUS_COLUMNS, TOOL_COLUMNS, Row
from coeval.results.run import merged_rows

_REMEDY = "delete the folder work in the outdir, and run again"


def aggregate(job: Job) -> None:
    """Writes the tables of the run. The rows stream through, and so need little memory."""
    plan, roster, paths = job.plan, job.roster, job.outputs
    clear_work(plan)
    for stage in STAGES.values():
        if "run" in stage.after:  # it would describe the tables that are about to be replaced
            clear_stage(stage, plan)
    if job.settings.reconcile:
        _join_likelihoods(job)
    passed = [*roster.passed, *plan.passed_over()]
    for item in sorted(passed, key=lambda item: item.source):
        job.log(f"passed over {item.source}: {item.reason}")

    summaries, models, other_models = Summaries(), set(), set()
    with ExitStack() as stack:
        write = row_writer(paths, stack)
        checked = dict(zip(plan.batches, job.inputs["checked"], strict=True))
        for row in _all_rows(roster, checked):
            write(row)
            summaries.add(row)
            models.add(row.model)
            other_models.add(row.other_model)
    write_table(summary := summaries.summary(), paths["summary"])
    write_table(summaries.samples(), paths["samples"])
    labels, unused = _labels(job)
    counts = _count_by_branch(job, labels)

    overall = summary[summary["by"] == "overall"].set_index("status")
    statuses = {
        column: overall.loc[overall["column"] == column, "families"].to_dict()
        for column in (*STATUS_COLUMNS, *TOOL_COLUMNS)
    }
    mean = mean_of(plan.task(TASK))
    job.log(f"{roster.trees.total()} trees")
    job.finish(
        RunRecord(
            coeval.__version__,
            job.settings,
            list(plan.batches),
            {column: {str(k): n for k, n in found.items()} for column, found in statuses.items()},
            summaries.trees_by_status(),
            plan.variants,
            dated_sample=DatedSampleSize(mean.mean_of, mean.dropped) if mean else None,
            warnings=[*job.stored("run_tree", InputRecord).warnings, *unused],
            passed_over=len(passed),
            other_models=sorted(map(str, filter(None, other_models))),
            models=sorted(filter(None, models)),
            uncounted_since=job.run_tree.problem,
            tree=counts.tree,
            events=for_the_page(counts),
            labels=labels,
        )
    )


def _join_likelihoods(job: Job) -> None:
    """Writes reconcile/families.tsv, and so finishes the stage ``reconcile``."""
    rows = [*store.merged(job.inputs["likelihoods"], LikelihoodRow)]
    for row in rows:
        row.family = job.roster.name_by_key((row.unit or row.source, 0))
    tsv.write(job.outputs["reconcile_families"], LIKELIHOOD_COLUMNS, rows)
    found = [row.log_likelihood for row in rows if row.log_likelihood is not None]
    trees = sum(row.trees for row in rows)
    without_tree = sum(row.drawn_from == "genes" for row in rows)
    fewest_genes = min((row.genes for row in rows if row.genes), default=0)
    record = ReconcileRecord(len(found), trees, fsum(found), without_tree, fewest_genes)
    job.finish(record, "reconcile_record")


def _labels(job: Job) -> tuple[dict[str, str], list[str]]:
    if not job.settings.branch_names:
        return {}, []
    from coeval.reading.branch_labels import branch_labels  # it loads every reader

    with pinned(job.plan.task("side_files")["pins"]):
        return branch_labels(job.settings, None if job.run_tree.problem else job.run_tree.named)


def _count_by_branch(job: Job, labels: Mapping[str, str]) -> Counts:
    counts, tree = Counts(), job.run_tree.named
    if tree is not None and not job.run_tree.problem:
        counts = with_dates(total_counts(job.inputs["counted"], tree), job.run_tree, job.plan)
    write_counts(counts, job.outputs["branches"], job.outputs["transfers"], labels)
    itol.write_tree(counts.tree, job.outputs, labels)
    itol.write_datasets(counts, job.outputs)
    files.write_text(
        job.outputs["named_tree"], write_dated(counts.tree) + "\n" if counts.tree else ""
    )
    return counts


def _all_rows(roster: Roster, checked: Mapping[str, Path]) -> Iterator[Row]:
    """The named rows of all batches. It fails unless each tree has just one."""
    got, last = Counter[str](), None
    for row in roster.named(merged_rows(checked)):
        if (row.source, row.tree) == last:
            raise InputError(f"{row.source}, tree {row.tree}, has two results; {_REMEDY}")
        last = row.source, row.tree
        got[row.source] += row.size
        yield row
    for source, count in roster.trees.items():
        if got[source] != count:
            raise InputError(f"{source} has {count} trees but {got[source]} results; {_REMEDY}")
