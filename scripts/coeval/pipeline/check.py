"""The job that checks a batch, and makes its rows."""

import os
import sys
from pathlib import Path

from coeval.branches.tally import Tallies
from coeval.model.family import PassedOver, Result
from coeval.model.verdict import Status
from coeval.pipeline.job import Job, count_trees
from coeval.results import codec, store
from coeval.results.engine import PLAIN, Engine, engine_for
from coeval.results.rows import checked_row


def check(job: Job, solved: Path, listed: Path, output: Path, counted: Path) -> None:
    verified, tallies = 0, Tallies()
    engine = engine_for(count_trees(listed))
    with store.writing(output) as write:
        for item in codec.read_records(solved):
            if isinstance(item, PassedOver):
                write({"passed_over": vars(item)})
                continue
            row = checked_row(result := codec.result_of(*item), engine)
            _count(result, tallies, engine)
            write(row)
            verified += bool(row.get("verified"))
    with store.writing(counted) as write:
        for record in tallies.records():
            write(record)
    job.log(f"{verified} verified")
    print(_progress(job, output.parent.parent), file=sys.stderr)


def _count(result: Result, tallies: Tallies, engine: Engine) -> None:
    """A recorded history as it stands, and else the lowest placement if the labels fit."""
    family, tree, on = result.family, result.family.tree, result.family.named_tree
    if tree is None or on is None:
        return
    tally = tallies.of(family)
    add = tally.add if engine is PLAIN else tally.add_checked
    if family.places and result.recorded:
        add(tree, family.places, on, result.recorded.edges())
    elif result.given and result.given.status == Status.FEASIBLE:
        add(tree, engine.lowest_placement(tree, on), on)


def _progress(job: Job, work: Path) -> str:
    sizes, present = job.plan.batches, {f"checked/{name}" for name in os.listdir(work / "checked")}
    variant = job.plan.variant
    done = [n for name, n in sizes.items() if store.batch_file("checked", name, variant) in present]
    share = sum(done) / sum(sizes.values())
    return f"coeval: {len(done)} of {len(sizes)} batches done, {share:.0%} of the input"
