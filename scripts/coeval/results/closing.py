"""What a run prints when it ends."""

import os

from coeval.dating.words import gain, warnings
from coeval.explain.names import counted, listing, number
from coeval.model.verdict import Status
from coeval.repair.words import overview
from coeval.results.rows import TITLES
from coeval.results.run import Run


def warnings_of(run: Run) -> list[str]:
    dating = run.record_of("dating")
    found = [*run.about.get("warnings", ()), *(warnings(dating["summary"]) if dating else ())]
    return [*found, *(run.record_of("page") or {}).get("warnings", ())]


def closing_words(run: Run, outdir: str) -> str:
    counts = run.about["counts"]
    columns = [column for column in TITLES if counts.get(column)]
    total = counted(sum(counts["status"].values()), "family")
    dating = run.record_of("dating")
    lines = [f"coeval: warning: {text}" for text in warnings_of(run)]
    lines += ["", f"coeval: {total}, transfers: {run.about['settings']['transfers']}"]
    lines.append(" " * 20 + "".join(f"{TITLES[column]:>19}" for column in columns))
    for status in reversed(Status):
        cells = (f"{number(counts[column].get(status, 0)):>19}" for column in columns)
        lines.append(f"  {status:<18}{''.join(cells)}")
    if tools := run.about.get("other_models"):
        cells = (f"{number(counts[f'tool_{c}'].get(Status.FEASIBLE, 0)):>19}" for c in columns)
        lines.append(f"With the transfers of {listing(tools)}'s own model (transfers: auto):")
        lines.append(f"  {Status.FEASIBLE:<18}{''.join(cells)}")
    if run.about["settings"]["genome"] and (path := run.outdir / "genome" / "summary.tsv").exists():
        figures = dict(line.split("\t") for line in path.read_text(encoding="utf-8").splitlines())
        proven = "proven optimal" if figures["proven_optimal"] == "true" else "not proven optimal"
        kept = counted(float(figures["kept"]), "family")
        lines.append(f"On one dated tree: {kept}, {proven}; see {os.path.join(outdir, 'genome')}")
    if dating:
        lines.append(f"Dating, in {os.path.join(outdir, 'dating')}: {gain(dating['summary'])}")
    if repairs := run.record_of("repair"):
        lines.append(f"Repair, in {os.path.join(outdir, 'repair')}: {overview(repairs)}")
    if passed := run.about["passed_over"]:
        log = os.path.join(outdir, "logs", "aggregate.log")
        lines.append(f"{counted(passed, 'other file')} passed over; see {log}")
    lines.append(f"Results are in {outdir}: start with {os.path.join(outdir, 'report.html')}")
    return "\n".join(lines) + "\n"
