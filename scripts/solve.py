from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.job import job
from coeval.pipeline.solve import solve

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    solve(this, *map(Path, [*snakemake.input, *snakemake.output]))
