"""The work of each Snakemake rule: read records, call an analysis, write the result."""
