"""The jobs of dating. Each imports what it needs, since numba takes a second to load."""

import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

from coeval.dating.evidence import Evidence, weigh
from coeval.dating.sightings import Sightings
from coeval.model.family import Family
from coeval.pipeline.job import Job
from coeval.pipeline.tidy import clear_work
from coeval.results import codec, store

_SECONDS_BETWEEN_REPORTS = 30


def sight(job: Job, converted: Path, output: Path) -> None:
    sightings = Sightings()
    for item in codec.read_families(converted):
        if isinstance(item, Family):
            sightings.add(item)
    with store.writing(output) as write:
        for record in sightings.records():
            write(record)
    job.log(f"counted the transfers of {converted.name}")


def evidence(job: Job, sighted: Sequence[str], output: Path) -> None:
    found = weigh(lambda: (record for path in sighted for record in store.reading(Path(path))))
    store.write_json(output, found.record())
    job.log(f"{found.trees} trees, {len(found.cells)} pairs of donor and recipient")


def chain(job: Job, number: int, evidence: Path, output: Path) -> None:
    from coeval.dating.chains import run_chain

    found, settings = Evidence.restore(store.read_json(evidence)), job.plan.settings
    due = time.monotonic() + _SECONDS_BETWEEN_REPORTS

    def progress(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due += _SECONDS_BETWEEN_REPORTS
            job.log(line := f"coeval: dating chain {number} is {share:.0%} done")
            print(line, file=sys.stderr)

    sweeps = found.sweeps(settings.dating_sweeps)
    draws = run_chain(found, sweeps, settings.dating_seed, number, progress)
    with store.writing(output) as write:
        write({model: ranks.tolist() for model, ranks in draws.items()})
    job.log(f"{sweeps} sweeps")


def dating(job: Job, evidence: Path, chains: Sequence[str], paths: Mapping[str, str]) -> None:
    import numpy as np

    from coeval.dating.posterior import pool
    from coeval.dating.tables import tabulate, write_dates

    clear_work(job.plan, Path(paths["record"]).parent.parent)
    found, settings = Evidence.restore(store.read_json(evidence)), job.plan.settings
    draws = [
        {model: np.array(ranks, np.int32) for model, ranks in record.items()}
        for path in chains
        for record in store.reading(Path(path))
    ]
    posterior = pool(found, draws, settings.dating_seed)
    dates = tabulate(found, posterior, found.sweeps(settings.dating_sweeps))
    write_dates(dates, {key: Path(path) for key, path in paths.items()})
    ranks = [{key: row[key] for key in ("vertex", "low", "high")} for row in dates.ranks]
    about = {"summary": dates.summary, "tree": codec.tree_record(dates.tree), "ranks": ranks}
    store.write_json(Path(paths["record"]), about)
    job.tally({"constraints": len(dates.constraints)})
