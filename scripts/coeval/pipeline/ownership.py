"""Which files in an outdir are coeval's. A name alone does not show that."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from coeval.errors import InputError
from coeval.pipeline.plan import Plan
from coeval.pipeline.stages import STAGES, stages_on
from coeval.results import store

_LEDGER = ".coeval-files"


def owned(outdir: Path) -> dict[str, list[str]]:
    """The stages that have run here or are about to, each with its files."""
    with suppress(OSError, InputError):
        listed: dict[str, list[str]] = store.read_json(outdir / _LEDGER)["stages"]
        return listed
    # Up to format version 2 there was no ledger and no file for iTOL, but each stage had a record.
    return {
        name: [path for path in stage.files if not path.startswith("itol/")]
        for name, stage in STAGES.items()
        if any(outdir.glob(f"work/{'run' if name == 'page' else name}.{'[0-9a-f]' * 16}.json"))
    }


def make_room(plan: Plan) -> Iterator[tuple[str, str]]:
    """Renames each file of the user's that the run would overwrite. Yields its two names."""
    before = owned(plan.outdir)
    for stage in stages_on(plan.settings):
        for path in stage.files:
            if path not in before.get(stage.name, ()) and (plan.outdir / path).is_file():
                spare = (f"{path}.before-coeval{n or ''}" for n in count())
                new = next(name for name in spare if not (plan.outdir / name).exists())
                (plan.outdir / path).rename(plan.outdir / new)
                yield path, new
    write_ledger(plan, before)


def write_ledger(plan: Plan, uncleared: dict[str, list[str]]) -> None:
    """It lists the plan's stages, and those of earlier runs whose files are still there."""
    stages = uncleared | {stage.name: stage.files for stage in stages_on(plan.settings)}
    store.write_json(plan.outdir / _LEDGER, {"stages": stages})
