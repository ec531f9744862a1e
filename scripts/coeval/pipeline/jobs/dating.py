"""The jobs of dating. Two import what they need late, since numba and numpy are slow to load."""

import sys
import time

from coeval.analysis.dating.evidence import Evidence, gather_evidence, transfers_of
from coeval.analysis.tally import Tallies, one_a_family
from coeval.io import tsv
from coeval.pipeline.job import Job
from coeval.pipeline.ownership import clear_work
from coeval.results import store
from coeval.results.branch_tables import read_tallies, write_tallies

_SECONDS_BETWEEN_REPORTS = 120
_BY_PAIR = "weights", "cells", "penalties"


def sight(job: Job) -> None:
    """Counts the routes of the transfers in a batch."""
    tallies = Tallies()
    for family in job.families():
        if family.named_tree and (history := family.placed()):
            tallies.add(family.named_tree, family, transfers_of(history))
    write_tallies(job.outputs["sighted"], tallies)
    job.log(f"{sum(tally.trees for tally in tallies)} trees")


def evidence(job: Job) -> None:
    """Adds up the counts of all batches into what the chains sample from."""
    tree = job.run_tree.binary("dating")
    found = gather_evidence(
        tree, one_a_family(read_tallies(job.inputs["sighted"]), tree, job.roster.samples)
    )
    record = vars(found) | {name: [*getattr(found, name).items()] for name in _BY_PAIR}
    store.write_json(job.outputs["evidence"], record)
    job.log(f"{found.trees} trees, {len(found.cells)} pairs of donor and recipient")


def _evidence(job: Job) -> Evidence:
    record = store.read_json(job.input("evidence"))
    by_pair = {name: {(x, y): n for (x, y), n in record.pop(name)} for name in _BY_PAIR}
    return store.as_object(record | by_pair, Evidence)


def chain(job: Job) -> None:
    """Runs one chain of each model."""
    from coeval.analysis.dating.chains import run_chain

    found, number = _evidence(job), int(job.wildcards["chain"])
    due = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    def progress(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            job.require_own_outdir()
            due += _SECONDS_BETWEEN_REPORTS
            job.log(line := f"coeval: dating chain {number} is {share:.0%} done")
            print(line, file=sys.stderr)

    sweeps = found.sweeps(job.settings.dating_sweeps)
    draws = run_chain(found, sweeps, job.settings.dating_seed, number, progress)
    store.write_all(job.outputs["draws"], [draws])
    job.log(f"{sweeps} sweeps")


def dating(job: Job) -> None:
    """Pools the chains, and writes the files of ``dating/``."""
    import numpy as np

    from coeval.analysis.dating.posterior import pool
    from coeval.results.dating_tables import named_species, tabulate, write_dates

    clear_work(job.plan)
    found = _evidence(job)
    draws = [
        {model: np.array(ranks, np.int32) for model, ranks in record.items()}
        for record in job.records("chains")
    ]
    posterior = pool(found, draws, job.settings.dating_seed)
    dates = tabulate(found, posterior, found.sweeps(job.settings.dating_sweeps))
    write_dates(dates, job.outputs)
    job.log(f"{len(dates.constraints)} constraints")
    named = named_species(dates.tree, dates.constraints)
    job.finish(
        {
            "summary": dates.summary,
            "tree": dates.tree,
            "ranks": [{"low": row["low"], "high": row["high"]} for row in dates.ranks],
            "settled": dates.settled,
            "formulas": sorted(name for name in named if tsv.cell(name) != name),
        }
    )
