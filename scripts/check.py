from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.check import check
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    check(this, *map(Path, [*snakemake.input, *snakemake.output]))
