"""Knows which files in an outdir are coeval's, and clears away only those.

A name alone does not show whose a file is. So each stage keeps a ledger of the files that it wrote,
with their sizes and checksums. While it writes, or if it was killed, the sizes are None.
"""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from isal import isal_zlib

from coeval.errors import InputError
from coeval.io.files import remove, require_ownership
from coeval.pipeline.plan import Plan
from coeval.pipeline.stages import STAGES, Stage, stages_on
from coeval.results import store
from coeval.results.run import EXPECTED

LEDGERS = ".coeval-files"
_OURS = re.compile(
    r"(?:[a-z_]+\d*\.)?([0-9a-f]{16})(?:\.([0-9a-f]{8}|[0-9a-f]{16})|\.order[0-9a-f]{16})?"
    r"(?:\.jsonl\.gz|\.json|\.log)?"
)
_LAST = "page", "paper"
"""The stages that only show what the others found."""
_STEP_LOG = re.compile(r"(shape|topology|evidence|chain\d|dating|order|tables)\.log")


def ledger_of(outdir: Path, stage: str) -> Path:
    return outdir / LEDGERS / f"{stage}.json"


def owned(outdir: Path, paths: Collection[str] | None = None, stage: str = "*") -> set[str]:
    """The files, among these, that are still as a stage, or any stage, wrote them."""
    found = set()
    for ledger in (outdir / LEDGERS).glob(f"{stage}.json"):
        with suppress(OSError, InputError):
            record = store.read_json(ledger)
            sizes, checksums = record["sizes"], record.get("checksums", {})
            for path, size in _sizes(
                outdir, sizes.keys() if paths is None else sizes.keys() & paths
            ).items():
                is_same = sizes[path] == size and (
                    path not in checksums or checksums[path] == _checksum(outdir / path)
                )
                if sizes[path] is None or is_same:
                    found.add(path)
    return found


@contextmanager
def writing(plan: Plan, stage: Stage) -> Iterator[None]:
    """Updates the ledger before and after a stage's last job. The page's lists all plots."""
    plots = (path for each in stages_on(plan.settings) for path in each.plot_files)
    paths = [*stage.outputs.values(), *(plots if stage.name == "page" else ())]
    if paths:
        expect_records(plan)
    paths += sorted(owned(plan.outdir, stage=stage.name).difference(paths))
    store.write_json(ledger := ledger_of(plan.outdir, stage.name), {"sizes": dict.fromkeys(paths)})
    try:
        yield
    finally:
        sizes = _sizes(plan.outdir, paths)
        checksums = {path: _checksum(plan.outdir / path) for path in sizes}
        store.write_json(ledger, {"sizes": sizes, "checksums": checksums})


def expect_records(plan: Plan) -> None:
    """Notes which records the outdir must have, from the moment that this plan changes a result."""
    stages = [stage.name for stage in stages_on(plan.settings) if stage.name not in _LAST]
    store.write_json(plan.outdir / EXPECTED, {"records": {x: plan.record(x) for x in stages}})


def make_room(plan: Plan) -> Iterator[tuple[str, str]]:
    """Renames each file of the user's that is in the run's way, and yields its two names."""
    outdir = plan.outdir
    if not (outdir / LEDGERS).exists():
        _adopt(outdir)
    wanted = {Path(path) for stage in stages_on(plan.settings) for path in stage.files}
    ours = owned(outdir, {*map(str, wanted)})
    for path in sorted(map(str, wanted | {path.parent for path in wanted})):
        is_input = os.path.realpath(outdir / path) in plan.protected
        if (outdir / path).is_file() and path not in ours and not is_input:
            spare = (f"{path}.before-coeval{number or ''}" for number in count())
            new = next(name for name in spare if not (outdir / name).exists())
            (outdir / path).rename(outdir / new)
            yield path, new


def _adopt(outdir: Path) -> None:
    """Starts the ledgers of an outdir without any, as up to format version 2, from its records."""
    ran = [name for name in STAGES if any(outdir.glob(f"work/{name}.{'[0-9a-f]' * 16}.json"))]
    for name in ran:
        # The files for iTOL are as new as the stage paper.
        paths = [x for x in STAGES[name].files if "paper" in ran or not x.startswith("itol/")]
        paths += STAGES["page"].files if name == "run" else ()
        store.write_json(ledger_of(outdir, name), {"sizes": _sizes(outdir, paths)})


def _sizes(outdir: Path, paths: Iterable[str]) -> dict[str, int | None]:
    return {path: (outdir / path).stat().st_size for path in paths if (outdir / path).is_file()}


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as stream:
        while block := stream.read(2**20):
            checksum = isal_zlib.crc32(block, checksum)
    return checksum


def clear_work(plan: Plan) -> None:
    """Removes the intermediate files and logs of other inputs and settings."""
    require_ownership()
    current, work = plan.digests | {None}, plan.outdir / "work"
    for folder in (work, *work.glob("*/"), *(plan.outdir / "logs").glob("*/"), plan.state):
        for path in folder.glob("*"):
            if (match := _OURS.fullmatch(path.name)) and not current.issuperset(match.groups()):
                remove(path)


def clear_partial(outdir: Path) -> None:
    """Removes the partial files of killed jobs. No job may be running."""
    folders = {Path(path).parent for stage in STAGES.values() for path in stage.outputs.values()}
    for folder in (*folders, *map(Path, ("plots", "work", LEDGERS)), *(outdir / "work").glob("*/")):
        for path in (outdir / folder).glob(".*.[0-9]*.partial"):
            remove(path)


def clear_outdated(plan: Plan) -> None:
    """Removes the results of optional stages that are off, or had other input or settings."""
    expect_records(plan)
    in_use = {name for stage in stages_on(plan.settings) for name in stage.batch_files}
    for stage in STAGES.values():
        if stage.switch and not (plan.outdir / plan.record(stage.name)).exists():
            clear_stage(stage, plan)
        if not stage.is_on(plan.settings):
            for folder in (
                f"logs/{stage.name}",
                *(f"work/{name}" for name in {*stage.batch_files} - in_use),
            ):
                for path in (plan.outdir / folder).glob("*"):
                    if _OURS.fullmatch(path.name) or _STEP_LOG.fullmatch(path.name):
                        remove(path)
            if (ledger := ledger_of(plan.outdir, stage.name)).exists():
                remove(plan.outdir / "logs" / f"{stage.name}.log")
                remove(ledger)


def clear_stage(stage: Stage, plan: Plan) -> None:
    """Removes a stage's record and the files that it made, but for any that the run reads."""
    require_ownership()
    ours = owned(plan.outdir, stage.files)
    outputs = [plan.outdir / path for path in stage.files if path in ours]
    for path in (*plan.outdir.glob(f"work/{stage.name}.*.json"), *outputs):
        if os.path.realpath(path) not in plan.protected:
            path.unlink(missing_ok=True)
    for folder in {path.parent for path in outputs} - {plan.outdir, plan.outdir / "plots"}:
        with suppress(OSError):
            folder.rmdir()
