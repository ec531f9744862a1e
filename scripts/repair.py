from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline import repair
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    given, made = snakemake.input, snakemake.output
    match snakemake.params.step:
        case "order":
            repair.order(this, given.sources, Path(made[0]))
        case "repair":
            repair.repair(this, *map(Path, (*given, *made)))
        case _:
            record, order = Path(given.record), Path(given.order)
            repair.repair_tables(this, record, order, given.rows, given.counts, dict(made.items()))
