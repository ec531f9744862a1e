from typing import TYPE_CHECKING

from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    from coeval.pipeline.aggregate import aggregate  # faster in here, as in page.py

    given = snakemake.input
    aggregate(this, given.listed, given.checked, given.counted, dict(snakemake.output.items()))
