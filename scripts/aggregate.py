from typing import TYPE_CHECKING

from coeval.pipeline.aggregate import aggregate
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    given = snakemake.input
    aggregate(this, given.listed, given.checked, given.counted, dict(snakemake.output.items()))
