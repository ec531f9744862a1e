"""Clears away what earlier runs left. Only files of our own making are touched."""

import os
import re
from contextlib import suppress
from pathlib import Path

from coeval.io.files import before_change, remove
from coeval.pipeline.ownership import LEDGERS, ledger_of, owned
from coeval.pipeline.plan import Plan
from coeval.pipeline.stages import STAGES, Stage

_OURS = re.compile(
    r"(?:[a-z_]+\d*\.)?([0-9a-f]{16})(?:\.([0-9a-f]{8}|[0-9a-f]{16})|\.order[0-9a-f]{16})?"
    r"(?:\.jsonl\.gz|\.json|\.log)?"
)
_STEP_LOG = re.compile(r"(shape|evidence|chain\d|dating|order|tables)\.log")


def clear_work(plan: Plan) -> None:
    """The intermediate files and logs of other inputs and settings."""
    before_change.get()()
    current, work = plan.digests | {None}, plan.outdir / "work"
    for folder in (work, *work.glob("*/"), *(plan.outdir / "logs").glob("*/"), plan.state):
        for path in folder.glob("*"):
            if (match := _OURS.fullmatch(path.name)) and not current.issuperset(match.groups()):
                remove(path)


def clear_partial(outdir: Path) -> None:
    """What a killed job was writing. No job may be running."""
    folders = {Path(path).parent for stage in STAGES.values() for path in stage.outputs.values()}
    for folder in (
        *folders,
        Path("plots"),
        Path("work"),
        Path(LEDGERS),
        *(outdir / "work").glob("*/"),
    ):
        for path in (outdir / folder).glob(".*.[0-9]*.partial"):
            remove(path)


def clear_outdated(plan: Plan) -> None:
    """The results of each optional stage that is off, or was made for other input or settings."""
    for stage in STAGES.values():
        if stage.switch and not (plan.outdir / plan.record(stage.name)).exists():
            clear_stage(stage, plan)
        if not stage.is_on(plan.settings):
            for folder in (f"logs/{stage.name}", *(f"work/{name}" for name in stage.batch_files)):
                for path in (plan.outdir / folder).glob("*"):
                    if _OURS.fullmatch(path.name) or _STEP_LOG.fullmatch(path.name):
                        remove(path)
            if (ledger := ledger_of(plan.outdir, stage.name)).exists():
                remove(plan.outdir / "logs" / f"{stage.name}.log")
                remove(ledger)


def clear_stage(stage: Stage, plan: Plan) -> None:
    """Its record, and the files that it made, unless the run reads one of them."""
    before_change.get()()
    ours = owned(plan.outdir)
    outputs = [plan.outdir / path for path in stage.files if path in ours]
    for path in (*plan.outdir.glob(f"work/{stage.name}.*.json"), *outputs):
        if os.path.realpath(path) not in plan.protected:
            path.unlink(missing_ok=True)
    for folder in {path.parent for path in outputs} - {plan.outdir, plan.outdir / "plots"}:
        with suppress(OSError):
            folder.rmdir()
