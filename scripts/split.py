from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.convert import split
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    split(this, snakemake.wildcards.file, Path(snakemake.output[0]))
