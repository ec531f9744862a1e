"""The dates of a run. Planning reads a sample of dated trees, so that no batch job has to.

The readers are imported late, since most runs have no such sample.
"""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from coeval.analysis.ages import Sample, with_ages
from coeval.analysis.branches import Counts
from coeval.analysis.species_tree.run_tree import RunTree
from coeval.errors import ChangedError, InputError
from coeval.io.pinned import pinned
from coeval.pipeline.digests import digest
from coeval.pipeline.plan import Plan, state_of
from coeval.resources import code_version
from coeval.results import store
from coeval.settings import Settings

if TYPE_CHECKING:
    from coeval.reading.tools.species_files import SpeciesFile

TASK = "dates"


def dates_task(settings: Settings, pins: dict[str, str]) -> store.Record:
    """The mean tree of the sample, if there is one. A rerun takes it from the last plan."""
    if not settings.dates:
        return {"pins": {}, "mean": None}
    from coeval.reading.given_file import read_dated_sample

    key = digest(
        [pins, settings.species_tree, settings.burn_in, settings.date_tolerance, code_version()]
    )
    with suppress(OSError, InputError):
        if (last := store.read_json(state_of(settings) / f"{TASK}.json")).get("key") == key:
            return last
    try:
        with pinned(pins):
            sample = read_dated_sample(settings)
    except ChangedError as error:
        raise InputError(str(error)) from None
    return {"key": key, "pins": pins, "mean": sample and store.as_record(sample.as_file())}


def mean_of(task: store.Record) -> "SpeciesFile | None":
    """The tree of mean ages that ``dates_task`` stored, if ``species_tree`` is a sample."""
    if not task["mean"]:
        return None
    from coeval.reading.tools.species_files import SpeciesFile

    return store.as_object(task["mean"], SpeciesFile)


def with_dates(counts: Counts, run_tree: RunTree, plan: Plan) -> Counts:
    """The counts with the ages of their transfers, if all families share one order of dates."""
    tree, sample = run_tree.named, None
    if not plan.settings.dates or tree is None or run_tree.other_order or not counts.transfers:
        return counts
    if (task := plan.task(TASK))["mean"]:
        from coeval.reading.given_file import read_dated_sample

        with pinned(task["pins"]):
            found = read_dated_sample(plan.settings)
        assert found is not None
        sample = Sample(found.mean, found.ages)
    return replace(counts, transfers=with_ages(counts, tree, sample))
