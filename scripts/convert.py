from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.convert import convert
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    convert(this, snakemake.wildcards.batch, snakemake.input, *map(Path, snakemake.output))
