"""The work of each Snakemake rule: read records, call an analysis, write the result."""

import gc

from coeval.pipeline.job import GC_THRESHOLDS

# ``running`` sets this too, but after a job's libraries load, which the default rescans many times.
gc.set_threshold(*GC_THRESHOLDS)
