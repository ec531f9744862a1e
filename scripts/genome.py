from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.genome import genome
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    genome(this, Path(snakemake.input.record), dict(snakemake.output.items()))
