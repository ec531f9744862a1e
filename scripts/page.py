from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    from coeval.pipeline.page import page  # faster in here, where garbage is rarely collected

    page(
        this,
        Path(snakemake.input.record),
        Path(snakemake.output.page),
        Path(snakemake.output.record),
        snakemake.threads,
    )
