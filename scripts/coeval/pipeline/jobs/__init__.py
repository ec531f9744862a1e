"""The work of each Snakemake rule: read records, call an analysis, write the result."""

import gc

from coeval.pipeline.job import GC_THRESHOLDS

# Set here, before a job's libraries load, since the default would rescan them many times.
gc.set_threshold(*GC_THRESHOLDS)
