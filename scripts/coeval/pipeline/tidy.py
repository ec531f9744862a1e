"""Clears away what earlier runs left. Only files with names of our own making are touched."""

import re
from contextlib import suppress
from pathlib import Path

from coeval.pipeline.outputs import STAGE_FILES
from coeval.pipeline.plan import Plan
from coeval.results.store import remove

_OURS = re.compile(
    r"(?:[a-z]+\d*\.)?([0-9a-f]{16})(?:\.([0-9a-f]{8}|[0-9a-f]{16}))?(?:\.jsonl\.gz|\.json|\.log)?"
)
_LOGS = {
    "genome": ("genome.log",),
    "dating": ("sight/*.log", "dating/*.log"),
    "repair": ("repair/*.log",),
}


def clear_work(plan: Plan, outdir: Path) -> None:
    """The intermediate files and logs of other inputs and settings."""
    current, work = plan.digests | {None}, outdir / "work"
    for folder in (work, *work.glob("*/"), *(outdir / "logs").glob("*/"), Path(plan.state)):
        for path in folder.glob("*"):
            if (match := _OURS.fullmatch(path.name)) and not current.issuperset(match.groups()):
                remove(path)


def clear_partial(outdir: Path) -> None:
    """What a killed job was writing. No job may be running."""
    stages = [outdir / name for name in ("work", "plots", *STAGE_FILES)]
    for folder in (outdir, *stages, *(outdir / "work").glob("*/")):
        for path in folder.glob(".*.[0-9]*.partial"):
            remove(path)


def clear_outdated(plan: Plan, outdir: Path) -> None:
    """The results of each stage that is off, or was made for other input or settings."""
    work = outdir / "work"
    for stage in STAGE_FILES:
        if not getattr(plan.settings, stage):
            clear_stage(stage, outdir)
            for pattern in _LOGS[stage]:
                for log in (outdir / "logs").glob(pattern):
                    log.unlink(missing_ok=True)
        elif (stamp := plan.stamps.get(stage)) and not (work / f"{stage}.{stamp}.json").exists():
            clear_stage(stage, outdir)


def clear_stage(stage: str, outdir: Path) -> None:
    files = [outdir / stage / name for name in STAGE_FILES[stage].values()]
    plots = [outdir / "plots" / f"{stage}.{kind}" for kind in ("svg", "pdf")]
    for path in (*(outdir / "work").glob(f"{stage}.*.json"), *files, *plots):
        path.unlink(missing_ok=True)
    with suppress(OSError):
        (outdir / stage).rmdir()
