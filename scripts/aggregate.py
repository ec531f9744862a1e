from typing import TYPE_CHECKING

from coeval.pipeline.aggregate import aggregate
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    aggregate(
        this, snakemake.input.checked, snakemake.input.counted, dict(snakemake.output.items())
    )
