from pathlib import Path
from typing import TYPE_CHECKING

from coeval.pipeline import dating
from coeval.pipeline.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as this:
    first, output = Path(snakemake.input[0]), Path(snakemake.output[0])
    match snakemake.params.step:
        case "sight":
            dating.sight(this, first, output)
        case "evidence":
            dating.evidence(this, snakemake.input.sighted, output)
        case "chain":
            dating.chain(this, int(snakemake.wildcards.chain), first, output)
        case _:
            dating.dating(this, first, snakemake.input.chains, dict(snakemake.output.items()))
